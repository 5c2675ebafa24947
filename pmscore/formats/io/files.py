"""Reading a file within a size limit, and writing one so that it is whole or untouched."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from pmscore.errors import LimitError, ModelError, unknown
from pmscore.model.values import as_name

MAX_FILE_BYTES = 64 * 2**20
_OUTPUT: ContextVar[Path | None] = ContextVar("output", default=None)


def beside(folder: Path, name: object) -> Path:
    """A file that a mission names, which may have been written on Windows."""
    given = os.fspath(name) if isinstance(name, os.PathLike) else as_name(name, "file name")
    path = folder / given
    return folder / given.replace("\\", "/") if "\\" in given and not os.path.exists(path) else path


@contextmanager
def reserving(output: Path | None) -> Iterator[None]:
    """Refuse to read the file that a result is to replace, such as a mission's parts list."""
    token = _OUTPUT.set(output)
    try:
        yield
    finally:
        _OUTPUT.reset(token)


def read_bytes(path: Path) -> bytes:
    output = _OUTPUT.get()
    if output and os.path.isfile(output) and os.path.isfile(path) and path.samefile(output):
        raise ModelError("the result would replace this input; choose another name for it")
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            data = b"" if size > MAX_FILE_BYTES else file.read(size + 1)
            if len(data) > size:  # a pipe, which has no size
                data += file.read(MAX_FILE_BYTES)
    except FileNotFoundError:
        near = unknown("file", path.name, _siblings(path)).suggestions
        hint = f'(did you mean "{near[0]}"?)' if near else "(check the path)"
        raise ModelError(f"there is no such file {hint}") from None
    except (OSError, ValueError) as error:
        raise ModelError(f"the file cannot be read: {_reason(error)}") from None
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise LimitError(
            f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB; check that it is the "
            "right one"
        )
    return data


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, with the same suffix. It takes the file's place only once it is whole."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            yield path
            return
        target = path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise ModelError("the file is read-only; choose another name")
        draft = target.with_name(f".pmscore-{uuid.uuid4().hex}{path.suffix}")
        try:
            draft.touch(exist_ok=False)
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except FileNotFoundError:
        raise ModelError(f'there is no folder "{path.parent}"; create it first') from None
    except OSError as error:
        raise ModelError(f"the file cannot be written: {_reason(error)}") from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode())


def _siblings(path: Path) -> list[str]:
    try:
        return os.listdir(path.parent)[:1000]
    except OSError:
        return []


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
