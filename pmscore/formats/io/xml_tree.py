"""XML as elements that know their lines. Entities are refused, so nothing expands or is fetched."""

from __future__ import annotations

import re
from pathlib import Path
from xml.parsers import expat

from pmscore.errors import LimitError, ModelError

MAX_DEPTH = 1000
MAX_ELEMENTS = 2_000_000
_OWN_ENTITY = re.compile(r"&(?!(?:lt|gt|amp|quot|apos);)([\w.:-]+);")


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], line: int, file: Path) -> None:
        self.tag, self.attributes, self.line, self.file = tag, attributes, line, file
        self.children: list[Element] = []
        self.text = ""

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}"

    def error(self, cause: str) -> ModelError:
        return ModelError(cause).at(self.place)

    def need(self, attribute: str) -> str:
        if value := self.attributes.get(attribute, "").strip():
            return value
        raise self.error(f'<{self.tag}> has no {attribute}; add {attribute}="..."')


def parse_xml(text: str, file: Path, *, trim: bool = False) -> Element:
    """With `trim`, the spaces around each attribute's value are dropped."""
    if text.count("<") - text.count("</") > MAX_ELEMENTS:
        raise LimitError(f"it has over {MAX_ELEMENTS:,} elements, which is the limit; split it")
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0, file)]
    texts: list[list[str]] = [[]]  # the pieces of each open element's text
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        if len(stack) > MAX_DEPTH:
            raise LimitError(
                f"line {line}: elements nest over {MAX_DEPTH:,} deep, which is the limit; "
                "give the inner formulas gates of their own"
            )
        if trim:
            attributes = {key: value.strip() for key, value in attributes.items()}
        element = Element(tag.rpartition(":")[2], attributes, line, file)
        stack[-1].children.append(element)
        stack.append(element)
        texts.append([])

    def end(tag: str) -> None:
        stack.pop().text = "".join(texts.pop())

    def entity(name: str, *_: object) -> None:
        raise _entity_error(name, parser.CurrentLineNumber + skipped)

    def doctype(name: str, outside: str | None, *_: object) -> None:
        # An outside DTD is not read, and Expat then drops an attribute's entity without a word.
        if outside is not None and (found := _OWN_ENTITY.search(text)):
            raise _entity_error(found[1], text.count("\n", 0, found.start()) + 1)

    def attribute(tag: str, name: str, kind: str, default: str | None, required: bool) -> None:
        if default is not None:  # it is copied into every element, so it expands as an entity does
            raise ModelError(
                f'line {parser.CurrentLineNumber + skipped}: a default for "{name}" in the DOCTYPE '
                "is refused; write the value in each element"
            )

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.buffer_text, parser.CharacterDataHandler = True, lambda piece: texts[-1].append(piece)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    parser.StartDoctypeDeclHandler, parser.AttlistDeclHandler = doctype, attribute
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise ModelError(
            f"line {error.lineno + skipped}: this is not valid XML: "
            f"{expat.ErrorString(error.code)}; check the tags and quotes there"
        ) from None
    return stack[0].children[0]


def _entity_error(name: str, line: int) -> ModelError:
    return ModelError(
        f'line {line}: the XML entity "{name}" is refused, as entities can expand without bound '
        "or read other files; write its text in place"
    )
