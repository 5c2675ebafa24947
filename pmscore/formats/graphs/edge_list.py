"""A table with a row for each link."""

from __future__ import annotations

from pathlib import Path

from pmscore.errors import ModelError
from pmscore.formats.tables import doubts
from pmscore.formats.tables.doubts import Doubt
from pmscore.formats.tables.reader import Row, read_table
from pmscore.formats.tables.rows import warn_of_twins
from pmscore.model.graph import Graph, Link
from pmscore.model.graph_attributes import NUMBERS, Attributes
from pmscore.model.graph_doubts import DIRECTIONS, OF_DIRECTION, OF_OUTAGE, OF_SERVICE
from pmscore.model.values import folded

_ENDS = ("source", "target")
_WORDS = ("component", "link", "name", "type", "dist", "idle")
_ALIASES = {
    **dict.fromkeys(["from", "tail", "u", "V1", "node1", "node 1"], "source"),
    **dict.fromkeys(["to", "head", "v", "V2", "node2", "node 2"], "target"),
    **dict.fromkeys(["one way", "oneway", "direction"], "directed"),
    "edge": "link",
    "distribution": "dist",
    "compType": "type",
}
_OF_ANY_LINK = (
    Doubt("a link's direction", f"{OF_DIRECTION}|dir|directed|arrows?", "<?-+>|<-+|(one|two)_?way"),
    Doubt(
        "a mark of which links are in service",
        f"^({OF_SERVICE}|{OF_OUTAGE}|status|state|phases?)$",
    ),
)
_OF_A_FAILING_LINK = (
    Doubt("a failure rate, a life or a probability", r"^[pqr]$|p?fail\w*|outage|survival"),
    Doubt("a quantity", r"^(circuits|cables|lines|links)$"),
    Doubt("a factor on a failure rate", "stress"),
    *(doubts.FAILURE_DATA, doubts.QUANTITY, doubts.REDUNDANCY, doubts.DUTY, doubts.REPAIR),
)


def read_edge_list(path: Path, links_fail: bool) -> Graph:
    """`links_fail` is false if the user has said that only the vertices do."""
    columns = (*_ENDS, "directed", *_WORDS, *NUMBERS)
    doubted = _OF_ANY_LINK + (_OF_A_FAILING_LINK if links_fail else ())
    try:
        table = read_table(path, columns, _ENDS, aliases=_ALIASES, headless=True, doubts=doubted)
    except ModelError:
        if _lists_parts(path):
            raise ModelError(
                "this is a parts list, which has no phases; name it in a mission file, as in "
                f'components = "{path.name}"'
            ) from None
        raise
    links = tuple(_link(row, table.columns) for row in table)
    vertices: dict[str, Attributes] = {name: {} for link in links for name in link[:2]}
    warn_of_twins(dict.fromkeys(vertices, table.place), "vertices")
    return Graph(vertices, links)


def _lists_parts(path: Path) -> bool:
    """Whether its header names components, and no end of a link."""
    aliases = {alias: name for alias, name in _ALIASES.items() if name in _ENDS}
    aliases |= dict.fromkeys(["part", "tag"], "component")
    try:
        table = read_table(path, _ENDS, ["component"], aliases=aliases, keep_others=True)
    except ModelError:
        return False
    return not set(_ENDS).intersection(table.columns)


def _link(row: Row, columns: tuple[str, ...]) -> Link:
    filled = [key for key in columns if row.has(key)]
    data: Attributes = {key: row.name(key) for key in filled if key in _WORDS}
    data |= {key: row.quantity(key) for key in filled if key in NUMBERS}
    one_way = "directed" in filled and row.flag("directed", DIRECTIONS)
    if folded(data.get("type", "")) in DIRECTIONS:  # as Gephi writes it
        one_way = DIRECTIONS[folded(data.pop("type"))]
    if "type" in data:
        data["comptype"] = data["type"]  # in a table of links, a type says that the link can fail
    if named := "link" in data:  # so does a name under that heading
        data["name"] = data.pop("link")
    return Link(row.name("source"), row.name("target"), one_way, data, named)
