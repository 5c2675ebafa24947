"""A kernel compiled by Numba, which neither a bad cache nor Ctrl-C can upset.

Importing this loads Numba.
"""

from __future__ import annotations

import hashlib
import pickle
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event, serialize
from numba.extending import register_jitable


def inline(function: Callable[..., Any], counts_references: bool = True) -> None:
    """Let kernels call this function."""
    register_jitable(error_model="numpy", forceinline=True, _nrt=counts_references)(function)


def compiled(function: Callable[..., Any]) -> Any:
    """The function as machine code. It is compiled, or read from the cache, when first called."""
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set
        return function
    with suppress(RuntimeError, OSError):  # no folder to keep the cache in
        dispatcher._cache = _OptionalCache(function)
    dispatcher.compile = _interrupted_between_passes()(dispatcher.compile)
    return dispatcher


class _OptionalCache(caching.FunctionCache):  # type: ignore[misc]
    """The cache only saves time, so whatever goes wrong with it costs a compilation and no more."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # A kernel's helpers and constants may be in the files beside its own.
        beside = sorted(Path(function.__code__.co_filename).parent.glob("*.py"))
        digest = hashlib.sha256(b"".join(file.read_bytes() for file in beside)).digest()
        source = numba.__version__, self._impl.locator.get_source_stamp(), digest
        self._cache_file: Any = _SealedFile(self._cache_file, source)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # or a damaged index would stop every later save
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


class _SealedFile:
    """Stores each entry with its checksum and its key, since wrong code would give wrong answers.

    Numba checks neither. It also writes its index before the entry, so a disk that fills between
    the two leaves the index pointing at the code of an older kernel.
    """

    def __init__(self, file: Any, source: object) -> None:
        self._file, self._source = file, source
        self.flush = file.flush

    def save(self, key: object, data: object) -> None:
        content = serialize.dumps(data)
        self._file.save(key, (self._seal(key, content), content))

    def load(self, key: object) -> object:
        if (entry := self._file.load(key)) is None:
            return None
        seal, content = entry
        return pickle.loads(content) if seal == self._seal(key, content) else None

    def _seal(self, key: object, content: bytes) -> object:
        return self._source, key, hashlib.sha256(content).digest()


class _HeldInterrupt(event.Listener):  # type: ignore[misc]
    def __init__(self, handler: Callable[..., object]) -> None:
        self._handler = handler
        self._held: tuple[object, ...] | None = None

    def hold(self, *arguments: object) -> None:
        self._held = arguments

    def release(self) -> None:
        if self._held and threading.current_thread() is threading.main_thread():
            held, self._held = self._held, None
            self._handler(*held)

    def on_start(self, _: object) -> None:
        self.release()

    def on_end(self, _: object) -> None:
        return None


@contextmanager
def _interrupted_between_passes() -> Iterator[None]:
    """Hold Ctrl-C until the compiler's next pass: raised in one of LLVM's callbacks, it is lost."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    interrupt = _HeldInterrupt(handler)
    signal.signal(signal.SIGINT, interrupt.hold)
    try:
        with event.install_listener("numba:run_pass", interrupt):
            yield
    finally:
        signal.signal(signal.SIGINT, handler)
        interrupt.release()
