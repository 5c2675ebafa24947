"""Work in chunks, here or on any `concurrent.futures.Executor`, with the results in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from typing import TypeVar

from pmscore.errors import ModelError
from pmscore.progress import Progress

Chunk = TypeVar("Chunk")
Result = TypeVar("Result")

_IN_FLIGHT = 512  # enough for a large cluster, and few enough to cancel at once


def run_chunks(
    work: Callable[[Chunk], Result], chunks: Sequence[Chunk], executor: Executor | None, label: str
) -> Iterator[Result]:
    """For another process, `work` and the chunks must pickle. A Dask client serves too."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)  # type: ignore[union-attr]
    if executor is not None and not hasattr(executor, "submit"):
        raise ModelError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
    with Progress(label, len(chunks)) as progress:
        for result in map(work, chunks) if executor is None else _spread(work, chunks, executor):
            progress.advance()
            yield result


def _spread(
    work: Callable[[Chunk], Result], chunks: Sequence[Chunk], executor: Executor
) -> Iterator[Result]:
    pending: deque[Future[Result]] = deque()
    try:
        for chunk in chunks:
            pending.append(executor.submit(work, chunk))
            if len(pending) == _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
