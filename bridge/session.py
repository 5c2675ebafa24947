"""The embedded R: started on first use, entered by one thread at a time, and interruptible."""

from __future__ import annotations

import functools
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from pmsbridge import survey
from pmsbridge.errors import RError, RUnavailableError

_SOURCES = ("R/phased.R", "inst/bridge/calls.R", "inst/bridge/graphs.R", "inst/bridge/tables.R")
_starting = threading.Lock()


@contextmanager
def running() -> Iterator[Any]:
    """rpy2's `robjects`, under R's lock and with a converter that is local to the block.

    The user's own converter may be absent, as in a new thread, or turn a graph into a dict.
    """
    # Not once R runs: the collector could want R's lock here, while its holder waits for this one.
    with nullcontext() if _start.cache_info().currsize else _starting:
        robjects, _ = _start()
    from rpy2.rinterface_lib.openrlib import rlock

    with rlock, robjects.default_converter.context():
        yield robjects


def call(name: str, *arguments: object, tick: Callable[[], None] | None = None) -> Any:
    """Call a function of r_scripts. The arguments go as data, and are never parsed as code."""
    with running():
        scripts = _start()[1]
        with _interruptible(tick):
            outcome = scripts["guarded"](scripts[name], *arguments)
        status, value, notes = outcome[0][0], outcome[1], list(outcome[2])
    for note in notes:
        warnings.warn(f"R: {note}", stacklevel=3)
    if status == "interrupted":
        raise KeyboardInterrupt
    if status == "missing":
        raise RUnavailableError(
            f"the R package {value[0]} is not installed; install it with: "
            f"{survey.package_cure(value[0])}"
        )
    if status == "error":
        raise RError(f"R stopped: {value[0]}")
    return value


@functools.cache
def _start() -> tuple[Any, Any]:
    try:
        with _library_path_kept(), warnings.catch_warnings():
            # It warns that Ctrl-C is lost if R starts in a worker; _interruptible restores it.
            warnings.filterwarnings("ignore", "R is not initialized by the main thread")
            warnings.filterwarnings("ignore", "Environment variable .* redefined by R")
            if "rpy2.robjects" not in sys.modules and survey.rscript() is None:
                raise ValueError("no R")  # rpy2 would log its own attempts first
            from rpy2 import robjects
    except Exception as error:  # ImportError without rpy2, ValueError without R, and others
        raise RUnavailableError(_why_not(error)) from None
    from rpy2.rinterface_lib.openrlib import rlock

    _release_under(rlock)
    with rlock, robjects.default_converter.context():
        scripts = robjects.baseenv["new.env"](parent=robjects.baseenv)
        for source in _SOURCES:
            robjects.baseenv["sys.source"](str(survey.SCRIPTS / source), scripts)
    return robjects, scripts


@contextmanager
def _library_path_kept() -> Iterator[None]:
    """rpy2 exports R's library path, with which a worker process can load the wrong libpython.

    R does not miss it: this process read the path when it began, and Rscript sets its own.
    """
    before = os.environ.get("LD_LIBRARY_PATH")
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("LD_LIBRARY_PATH", None)
        else:
            os.environ["LD_LIBRARY_PATH"] = before


def _why_not(error: Exception) -> str:
    version = survey.require_r()
    absent = isinstance(error, ModuleNotFoundError) and error.name == "rpy2"
    fault = "is not installed" if absent else f"does not work with R {version} ({error})"
    return f"rpy2 {fault}; mend that with: {survey.rpy2_cure(version)}"


def _release_under(lock: Any) -> None:
    """rpy2 frees R objects without its lock, which is unsafe while another thread is inside R."""
    from rpy2.rinterface_lib import _rinterface_capi as capi

    release = capi._release

    def locked(pointer: object) -> None:
        with lock:
            release(pointer)

    capi._release = locked


@contextmanager
def _interruptible(tick: Callable[[], None] | None) -> Iterator[None]:
    """Python sees a signal only when R polls for events, and must then ask R to stop."""
    from rpy2.rinterface_lib import callbacks
    from rpy2.rinterface_lib.openrlib import rlib

    flag = "UserBreak" if sys.platform == "win32" else "R_interrupts_pending"
    pressed = threading.Event()

    def stop(*_: object) -> None:
        pressed.set()
        setattr(rlib, flag, 1)

    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    poll = callbacks.processevents
    callbacks.processevents = tick or poll
    if ours:
        signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        callbacks.processevents = poll
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if pressed.is_set():
            setattr(rlib, flag, 0)
            raise KeyboardInterrupt
