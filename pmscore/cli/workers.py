"""The arguments that spread a command's work over processes or a cluster."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from pmscore.errors import ModelError

if TYPE_CHECKING:
    from concurrent.futures import Executor


def add_workers(parser: argparse.ArgumentParser) -> None:
    where = parser.add_argument_group("workers").add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, help="use this many local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster")


@contextmanager
def executor_for(args: argparse.Namespace) -> Iterator[Executor | None]:
    if args.scheduler is not None:
        with _cluster(args.scheduler) as executor:
            yield executor
    elif args.workers in (None, 1):
        yield None
    elif args.workers < 1:
        raise ModelError(f"--workers must be 1 or more, not {args.workers}")
    else:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        # A fork would copy locks that other threads hold.
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(args.workers, context, _leave_interrupts_to_parent) as pool:
            yield pool


def _leave_interrupts_to_parent() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise ModelError(
            '--scheduler needs Dask; install it: pip install "dask[distributed]"'
        ) from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ModelError(
            f'no Dask scheduler answers at "{address}" ({error}); check that it runs, and write '
            "its address as tcp://HOST:PORT"
        ) from None
    with client:
        yield client.get_executor(pure=False)
