"""Shares jobs among the cores. Kernels release the GIL, so plain threads serve.

The threads last for one call or one sweep. So a fork finds none, and callers' own threads
share nothing here.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from typing import TypeVar

from pmscore.errors import ModelError

J = TypeVar("J")
T = TypeVar("T")

MOST_THREADS = 1024
_BY_DEFAULT = 8  # at most; the sweeps wait on memory, which more threads only crowd
_VARIABLE = "PMSCORE_THREADS"
_POOL: ContextVar[ThreadPoolExecutor | None] = ContextVar("pool", default=None)


class _Setting:
    threads: int | None = None


def thread_count() -> int:
    """As set; or else from the environment; or else the cores that this process may use."""
    if _Setting.threads is not None:
        return _Setting.threads
    if text := os.environ.get(_VARIABLE, "").strip():
        if not (text.isdecimal() and len(text) < 9 and 1 <= int(text) <= MOST_THREADS):
            raise ModelError(
                f'{_VARIABLE} must be a whole number from 1 to {MOST_THREADS:,}, not "{text}"'
            )
        return int(text)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _BY_DEFAULT)


def set_thread_count(threads: int | None) -> int | None:
    """None is the default. Gives the setting before."""
    before, _Setting.threads = _Setting.threads, threads
    return before


@contextmanager
def same_threads() -> Iterator[ThreadPoolExecutor]:
    """All that is shared out inside has the same helpers, as a thread is slow to start."""
    if pool := _POOL.get():
        yield pool
        return
    with ThreadPoolExecutor(max(thread_count() - 1, 1), "pmscore") as pool:
        token = _POOL.set(pool)
        try:
            yield pool
        finally:
            _POOL.reset(token)


def share_out(work: Callable[[J], T], jobs: Iterable[J]) -> list[T]:
    """`work` on each job, with the results in the jobs' order. The caller does the first.

    After an error or Ctrl-C no more jobs start, and those under way finish before it is raised.
    """
    waiting = deque(enumerate(jobs))
    if len(waiting) <= 1 or (threads := min(thread_count(), len(waiting))) == 1:
        return [work(job) for _, job in waiting]
    first, results = waiting.popleft()[1], dict[int, T]()

    def serve() -> None:
        try:
            while True:
                try:
                    index, job = waiting.popleft()
                except IndexError:
                    return
                results[index] = work(job)
        finally:
            waiting.clear()

    helpers: list[Future[None]] = []
    with same_threads() as pool:
        try:
            with suppress(RuntimeError):  # the system has no more threads, so fewer do the work
                for _ in range(threads - 1):
                    helpers.append(pool.submit(copy_context().run, serve))
            results[0] = work(first)
            serve()
        finally:
            waiting.clear()
            errors = [helper.exception() for helper in helpers if not helper.cancel()]
    for error in filter(None, errors):
        raise error
    return [results[index] for index in range(len(results))]


def slices(n: int, size: int) -> list[slice]:
    """range(n), cut evenly into pieces of at most `size`, whatever the number of threads."""
    pieces = -(-n // size)
    return [slice(n * i // pieces, n * (i + 1) // pieces) for i in range(pieces)]
