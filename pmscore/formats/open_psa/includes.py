"""The files of one Open-PSA model, with each <xi:include> and <include> put in its place."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from pmscore.errors import LimitError, located, warn
from pmscore.formats.io.text import read_text
from pmscore.formats.io.xml_tree import MAX_ELEMENTS, Element, parse_xml

MAX_CHAIN = 50
MODELS = ("opsa-mef", "open-psa")
REMARKS = ("label", "attributes")
_URL = re.compile(r"[A-Za-z][\w+.-]+:|//")
_STEP = re.compile(
    r"""/(?P<tag>\*|node\(\)(?!\[)|[\w:-]+)"""
    r"""(?:\[(?:(?P<number>[1-9]\d{0,8})|@name\s*=\s*(?P<quote>['"])(?P<name>[^'"]*)(?P=quote))])?"""
)


class ModelFiles:
    """The files that the user names, the first of which is the model's own."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._named: dict[Path, Path] = {}
        for path in paths:
            with located(path):
                self._named.setdefault(_real(path), path)
        self._folders = [paths[0].parent]
        self._roots: dict[Path, Element] = {}
        self._open: list[Path] = []
        self._elements = 0
        self.taken_from: dict[Element, set[Element]] = {}  # by the root of the included file
        self.roots = [self._read_named(path) for path in self._named.values()]

    def _read_named(self, path: Path) -> Element:
        self._folders[1:] = [path.parent]
        return self._read(path)

    def _read(self, path: Path) -> Element:
        """Each file is parsed once, so an element is the same object wherever it is included."""
        real = _real(path)
        if real not in self._roots:
            with located(path):
                text = read_text(path)
                root = parse_xml(text, path, trim=True)
            if self._open:
                self._count(text.count("<") - text.count("</"), root)
            self._open.append(real)
            if "include" in text:
                self._expand(root)
            self._roots[self._open.pop()] = root
        return self._roots[real]

    def _expand(self, root: Element) -> None:
        if root.tag == "include":
            raise root.error("<include> cannot be a whole file; put it inside <opsa-mef>")
        parents: list[tuple[Element, Element | None]] = [(root, None)]
        for parent, based in parents:
            based = parent if "xml:base" in parent.attributes else based
            waiting, parent.children = parent.children[::-1], []
            while waiting:
                child = waiting.pop()
                if child.tag != "include":
                    parent.children.append(child)
                    if child.children and child.tag not in REMARKS:
                        parents.append((child, based))
                elif based or "xml:base" in child.attributes:
                    raise (based or child).error("xml:base is not followed; put it into each href")
                elif (fallback := _fallback(child, path := self._target(child))) is not None:
                    waiting += fallback[::-1]
                else:
                    parent.children += self._taken(child, path)

    def _target(self, include: Element) -> Path:
        if "file" in include.attributes:
            name = include.need("file")
        elif include.attributes.get("parse", "xml") == "xml":
            name = unquote(include.need("href"))
        else:
            raise include.error("only XML can be included; remove parse")
        name = name.replace("\\", "/")
        if _URL.match(name) or "\0" in name:
            raise include.error(
                f'"{name}" is no local path, and nothing is fetched; copy the file into the '
                "model's folder, and include it by its name"
            )
        path = include.file.parent / name
        real = _real(path)
        if real not in self._named and not any(
            real.is_relative_to(_real(folder)) for folder in self._folders
        ):
            raise include.error(
                f'"{name}" leads outside the model\'s folder; move the file there, or allow it '
                "by naming it with include or --include"
            )
        return path

    def _taken(self, include: Element, path: Path) -> list[Element]:
        if _real(path) in self._open:
            raise include.error(f'"{path.name}" includes itself through this line; break the loop')
        if len(self._open) > MAX_CHAIN:
            raise LimitError(
                f"{include.place}: files include each other over {MAX_CHAIN} deep, which is the "
                "limit; include them from the first file"
            )
        if os.path.exists(path) and not os.path.isfile(path):
            raise include.error(f'"{path}" is not a plain file; check the path')
        with located(include.place):
            root = self._read(path)
        picked = self._pointed(include, root) if "xpointer" in include.attributes else [root]
        taken = [
            element
            for item in picked
            for element in (item.children if item.tag in MODELS else [item])
            if element.tag not in REMARKS
        ]
        self.taken_from.setdefault(root, set()).update(taken)
        # Files that each include the next one twice are small, but the model doubles with each.
        inside = list(taken)
        while inside:
            self._count(1, include)
            inside += inside.pop().children
        return taken

    def _pointed(self, include: Element, root: Element) -> list[Element]:
        found = [Element("", {}, 0, root.file)]
        found[0].children.append(root)
        for step in _steps(include):
            self._count(sum(len(parent.children) for parent in found), include)
            found = [child for parent in found for child in _matching(parent.children, step)]
        if not found:
            raise include.error(f"the xpointer finds nothing in {root.file}; check it")
        return found

    def _count(self, elements: int, place: Element) -> None:
        self._elements += elements
        if self._elements > MAX_ELEMENTS:
            raise LimitError(
                f"{place.place}: following the includes takes over {MAX_ELEMENTS:,} elements, "
                "which is the limit; include each file once"
            )


def _real(path: Path) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError:  # no file has such a name, as reading it will say
        return path


def _fallback(include: Element, path: Path) -> list[Element] | None:
    """What XInclude puts in the place of a missing file, if its author provided for that."""
    for child in include.children:
        if child.tag != "fallback":
            raise child.error(f"<include> cannot hold <{child.tag}>; move it out")
    if not include.children or os.path.exists(path):
        return None
    warn(f'{include.place}: there is no file "{path}", so its <fallback> is read in its place')
    return include.children[0].children


def _steps(include: Element) -> list[re.Match[str]]:
    pointer = include.need("xpointer")
    route = ""
    if found := re.fullmatch(r"xpointer\((.*)\)", pointer):
        route = found[1].strip()
    elif found := re.fullmatch(r"element\(((?:/\d+)+)\)", pointer):
        route = re.sub(r"\d+", r"*[\g<0>]", found[1])
    steps = list(_STEP.finditer(route))
    if not steps or "".join(step[0] for step in steps) != route:
        raise include.error(
            f'the xpointer "{pointer[:80]}" is not supported; give a path from the root, as in '
            "xpointer(/opsa-mef/*)"
        )
    return steps


def _matching(elements: list[Element], step: re.Match[str]) -> list[Element]:
    if step["tag"] not in ("*", "node()"):
        elements = [item for item in elements if item.tag == step["tag"].rpartition(":")[2]]
    if step["number"]:
        return elements[int(step["number"]) - 1 :][:1]
    if step["quote"]:
        return [item for item in elements if item.attributes.get("name") == step["name"]]
    return elements
