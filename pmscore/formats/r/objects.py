"""R's saved objects, read without R. The `rdata` library parses them; nothing is ever evaluated."""

from __future__ import annotations

import bz2
import gzip
import importlib
import io
import lzma
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pmscore.errors import LimitError, ModelError
from pmscore.formats.io.files import MAX_FILE_BYTES, read_bytes
from pmscore.formats.io.text import stated_encoding
from pmscore.formats.r.parsing import parse

MAX_UNPACKED_BYTES = 4 * MAX_FILE_BYTES
MAX_SEQUENCE = 10_000_000
_ALONE = 'in R, save just what is needed, as in saveRDS(system, "system.rds")'
_DAMAGED = f"the file is damaged or cut short; {_ALONE}"
_ZSTD = b"\x28\xb5\x2f\xfd"
_UNPACKERS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKSPACES = (b"RDX", b"RDA", b"RDB")
_SINGLE_OBJECTS = (b"X\n", b"A\n", b"A\r\n", b"B\n")
_LATIN1, _UTF8 = 1 << 2, 1 << 3


@dataclass(frozen=True)
class Saved:
    """One object. Its parts are decoded on demand, so its neighbours in a file cannot spoil it."""

    node: Any
    encoding: str

    @property
    def kind(self) -> str:
        """R's own name for its storage, such as VEC, STR or REAL."""
        return str(self.node.info.type.name)

    @cached_property
    def attributes(self) -> dict[str, Saved]:
        return self._pairs(self.node.value[2] if self.kind == "ALTREP" else self.node.attributes)

    def attribute(self, name: str) -> list[Any]:
        return self.attributes[name].values() if name in self.attributes else []

    def items(self) -> list[Saved]:
        """The elements of a list. Anything else has none."""
        return [self._at(node) for node in self.node.value] if self.kind == "VEC" else []

    def named(self) -> dict[str, Saved]:
        return dict(zip(self.attribute("names"), self.items(), strict=False))

    def values(self) -> list[Any]:
        """The elements of a vector, with None for NA and a factor's levels for its codes."""
        values = self._stored()
        if "factor" in self.attribute("class"):
            levels = {None: None} | dict(enumerate(self.attribute("levels"), 1))
            if not levels.keys() >= set(values):
                raise ModelError(_DAMAGED)
            return [levels[code] for code in values]
        return values

    def _stored(self) -> list[Any]:
        if self.kind == "STR":
            return [self._text(char) for char in self.node.value]
        if self.kind in ("LGL", "INT", "REAL"):
            return [None if x != x else x for x in self.node.value.tolist()]
        if self.kind == "ALTREP":
            return self._expanded()
        if self.kind == "NILVALUE":
            return []
        raise ModelError(f"it holds an R object of kind {self.kind} where a vector should be")

    def _expanded(self) -> list[Any]:
        """R saves 1:n, as.character() of numbers and sorted vectors in short forms."""
        info, state, _ = self.node.value
        form = self._text(self._at(info.value[0]).node.value) or ""
        if form.startswith("wrap_"):
            return self._at(state.value[0])._stored()
        if form == "deferred_string":
            return [
                None if x is None else _as_r_text(x) for x in self._at(state.value[0])._stored()
            ]
        if form not in ("compact_intseq", "compact_realseq"):
            raise ModelError(f'it holds a vector in the form "{form}", which only R can read')
        length, start, step = map(int, state.value)
        if length > MAX_SEQUENCE:
            raise LimitError(f"it holds a sequence of over {MAX_SEQUENCE:,} numbers; {_ALONE}")
        return list(range(start, start + length * step, step))

    def _at(self, node: Any) -> Saved:
        return Saved(node.referenced_object or node, self.encoding)

    def _pairs(self, node: Any) -> dict[str, Saved]:
        pairs = {}
        while node is not None and node.info.type.name == "LIST":
            if node.tag is None:
                raise ModelError(_DAMAGED)
            pairs[self._text(self._at(node.tag).node.value) or ""] = self._at(node.value[0])
            node = node.value[1]
        return pairs

    def _text(self, char: Any) -> str | None:
        if not hasattr(char, "info") or char.info.type.name != "CHAR":
            raise ModelError(_DAMAGED)
        if char.value is None:
            return None
        marked = "utf-8" if char.info.gp & _UTF8 else "cp1252" if char.info.gp & _LATIN1 else None
        try:
            return str(char.value.decode(marked or self.encoding))
        except (UnicodeDecodeError, LookupError):
            raise ModelError(
                f"the name {char.value!r} is in an unknown encoding; give encoding, or in R pass "
                "the names through enc2utf8() and save it again"
            ) from None


def read_objects(path: Path) -> dict[str, Saved]:
    """A workspace's objects by name. The one object of an .rds file has the name ""."""
    data = _unpacked(read_bytes(path))
    workspace = data.startswith(_WORKSPACES)
    if not workspace and not data.startswith(_SINGLE_OBJECTS):
        raise ModelError("this is not a file that R's saveRDS() or save() wrote; check the path")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = parse(data)
    except RecursionError:
        raise LimitError(f"it holds too many objects, or nests too deep; {_ALONE}") from None
    except NotImplementedError as error:
        raise ModelError(f"it holds something that only R can read ({error}); {_ALONE}") from None
    except Exception:  # on damaged bytes the parser raises whatever it meets first
        raise ModelError(_DAMAGED) from None
    # In the C locale R calls its encoding ASCII, yet passes UTF-8 through.
    native = stated_encoding() or parsed.extra.encoding
    top = Saved(parsed.object, "utf-8" if native in (None, "ANSI_X3.4-1968", "ASCII") else native)
    return top._pairs(top.node) if workspace else {"": top}


def _unpacked(data: bytes) -> bytes:
    unpackers = {_ZSTD: _zstd_opener()} if data.startswith(_ZSTD) else _UNPACKERS
    for magic, unpacker in unpackers.items():
        if data.startswith(magic):
            try:
                with unpacker(io.BytesIO(data)) as file:
                    unpacked: bytes = file.read(MAX_UNPACKED_BYTES + 1)
            except Exception:  # each library has errors of its own
                raise ModelError(_DAMAGED) from None
            if len(unpacked) > MAX_UNPACKED_BYTES:
                raise LimitError(f"it unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB; {_ALONE}")
            return unpacked
    return data


def _zstd_opener() -> Any:
    for module in ("compression.zstd", "backports.zstd"):  # Python has its own from 3.14
        with suppress(ImportError):
            return importlib.import_module(module).open
    raise ModelError(
        "it is compressed with zstd, which needs the package backports.zstd; install that, or in "
        'R save it again with compress = "gzip"'
    )


def _as_r_text(number: float) -> str:
    """R writes whichever form is shorter, so 100000 is "1e+05"."""
    return min(f"{number:.15g}", np.format_float_scientific(number, 14, trim="-"), key=len)
