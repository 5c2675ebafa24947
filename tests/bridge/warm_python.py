"""A `python -P -m MODULE` that starts at once, for R code that calls the program many times.

Most of a call's time is the import of libraries. A server does that once, and forks for each call.
pmscore itself is imported afresh, with the caller's arguments, streams, folder and environment.
"""

import importlib
import json
import os
import runpy
import socket
import socketserver
import sys

LIBRARIES = ("pandas", "numba", "scipy.optimize", "scipy.stats", "scipy.integrate")


class Call(socketserver.StreamRequestHandler):
    def handle(self):
        for stream, given in enumerate(socket.recv_fds(self.request, 1, 3)[1]):
            os.dup2(given, stream)
        sys.argv, folder, environment = json.loads(self.rfile.readline())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        try:
            runpy.run_module(sys.argv[0], run_name="__main__")
        except SystemExit as end:
            sys.stdout.flush()
            sys.stderr.flush()
            self.wfile.write(bytes([end.code]))


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    pass


def serve(address):
    for name in LIBRARIES:
        importlib.import_module(name)
    # Where bytecode is not kept, each call would compile all of pmscore again.
    sys.dont_write_bytecode, sys.pycache_prefix = False, f"{address}.cache"
    with Server(address, Call) as server:
        print("ready", flush=True)
        server.serve_forever()


def ask(address, words):
    assert words[:2] == ["-P", "-m"], words
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(json.dumps([words[2:], os.getcwd(), dict(os.environ)]).encode() + b"\n")
        (code,) = server.recv(1) or [1]  # as for an uncaught error
    return code


if __name__ == "__main__":
    sys.exit(ask(sys.argv[1], sys.argv[2:]) if sys.argv[2:] else serve(sys.argv[1]))
