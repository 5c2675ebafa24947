"""What formulas and diagrams share: how a name is written, and how a fault is pointed at."""

from __future__ import annotations

import re
import reprlib
from itertools import islice

from pmscore.errors import ModelError

# Anything but space and ASCII punctuation, since \w would split names in Thai or Hindi.
BARE = r"[^\s\x00-\-/:-@\[-^`{-\x7f]+"
QUOTED = r"`(?:[^`\\]|\\.)+`"

_BARE = re.compile(BARE)
_ESCAPE = re.compile(r"\\([`\\])")
_CONTEXT = 45


def name_in(token: str) -> str | None:
    """The name that a token spells, or None if it is punctuation."""
    if len(token) > 2 and token[0] == "`":
        return _ESCAPE.sub(r"\1", token[1:-1]).strip() or None
    return token if _BARE.match(token) else None


def quote(name: str) -> str:
    """A name as a formula or a diagram spells it."""
    if _BARE.fullmatch(name) and name.lower() != "atleast":
        return name
    return "`" + name.replace("\\", "\\\\").replace("`", "\\`") + "`"


class Text:
    """A formula or a diagram as its tokens. The last token is empty, and marks the end."""

    def __init__(self, key: str, text: object, pattern: re.Pattern[str]) -> None:
        if isinstance(text, bool) or not isinstance(text, str | int):
            raise ModelError(f"{key} must be text in quotes, not {reprlib.repr(text)}")
        self.key, self.text, self.pattern = key, str(text), pattern
        self.tokens: list[str] = [*self._split(), ""]

    def _split(self) -> list[str]:
        return self.pattern.findall(self.text)

    def error(self, position: int, cause: str) -> ModelError:
        """An error that shows the text, with a token underlined."""
        match = next(islice(self.pattern.finditer(self.text), position, None), None)
        start, end = match.span() if match else (len(self.text), len(self.text))
        end = min(end, start + _CONTEXT)
        before = ("..." if start > _CONTEXT else "") + self.text[max(start - _CONTEXT, 0) : start]
        after = self.text[start : end + _CONTEXT] + ("..." * (end + _CONTEXT < len(self.text)))
        lead = f'    {self.key} = "{before}'
        line = re.sub(r"\s", " ", f'{lead}{after}"')
        return ModelError(cause + f"\n{line}\n{' ' * len(lead)}{'^' * max(end - start, 1)}")

    def error_at(self, name: str, cause: str) -> ModelError | None:
        """An error that underlines the first use of a name, if the text uses it."""
        for position, token in enumerate(self.tokens):
            if name_in(token) == name:
                return self.error(position, cause)
        return None
