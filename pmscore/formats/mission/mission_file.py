"""The mission file, as TOML or as JSON with the same content."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pmscore.errors import LimitError, ModelError
from pmscore.formats.io.files import write_text
from pmscore.formats.io.text import read_text
from pmscore.formats.io.toml import read_toml
from pmscore.formats.mission.schema import model_from_dict
from pmscore.model.model import Model
from pmscore.model.values import require_distinct

# Outside strings and comments: the odd spaces of text that is copied from a page, and bare words.
_ODD_SPACES = r"\xa0\u2000-\u200b\u202f\u3000"
_TOML_PIECES = re.compile(
    r'''("""(?:\\.|[^\\])*?(?:"""|\\?\Z)|'{3}.*?(?:'{3}|\Z)|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|#[^\n]*)'''
    rf"|[{_ODD_SPACES}]|((?:[\w-]|[^\0-\x7f{_ODD_SPACES}\u2018-\u201f])+)(?=(\s*[.=\]])?)",
    re.DOTALL,
)
_HINTS = {
    "[\u201c\u201d\u2018\u2019]": 'use straight quotes ("), not curly ones',
    r'"[^"]*\\': "write a path with / between its folders",
    r"=\s*\d+,\d+\s*(#|$)": "write a decimal point, not a comma",
    r"=\s*[\d.]+ ?[a-df-z][a-z]*\s*([,}#]|$)": 'put a number with a unit in quotes, as in "36 h"',
    r"^\s*\[(phases|common_causes)\]": "give each of them double brackets, as in [[phases]]",
}


def read_model(path: Path) -> Model:
    parse = parse_json if path.suffix.lower() == ".json" else parse_toml
    return model_from_dict(parse(read_text(path)), path.parent)


def parse_json(text: str) -> Any:
    with _within_limits():
        try:
            return json.loads(text, object_pairs_hook=_distinct_keys)
        except json.JSONDecodeError as error:
            cause = f"{error.msg} (at line {error.lineno}, column {error.colno})"
            raise _syntax_error("JSON", cause, text) from None


def parse_toml(text: str) -> Any:
    with _within_limits():
        try:
            return read_toml(text)
        except tomllib.TOMLDecodeError as error:
            mended = text if text.isascii() else _TOML_PIECES.sub(_mended, text)
            if mended != text:
                return parse_toml(mended)
            last = text.rstrip().count("\n") + 1
            cause = str(error).replace("at end of document", f"at line {last}, the last")
            raise _syntax_error("TOML", cause, text) from None


def _mended(piece: re.Match[str]) -> str:
    """TOML wants quotes around a key in another script, as in [types.Kühler]."""
    kept, word, ends_key = piece.groups()
    foreign = word and ends_key and any(c.isalpha() and not c.isascii() for c in word)
    return f'"{word}"' if foreign else kept or word or " "


def write_model(model: Model, path: Path) -> None:
    content = model.to_dict()
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n")
    else:
        import tomli_w

        write_text(path, tomli_w.dumps(content))


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require_distinct([key for key, _ in pairs], "the key")
    return dict(pairs)


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise LimitError("its lists or tables nest hundreds deep; no mission needs that") from None
    except ModelError:
        raise
    except ValueError:
        raise LimitError("it holds a whole number thousands of digits long; shorten it") from None


def _syntax_error(language: str, cause: str, text: str) -> ModelError:
    """It shows the line that the parser points at, if that is short enough."""
    found = re.search(r"at line (\d+)", cause)
    line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
    shown = f"\n    {line}" if 0 < len(line) <= 200 and line.isprintable() else ""
    hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, shown)]
    fix = hints[0] if hints else "check the quotes, brackets and commas there"
    return ModelError(f"this is not valid {language}: {cause}; {fix}{shown}")
