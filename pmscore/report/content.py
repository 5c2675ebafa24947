"""What the page is made of. All text here is plain; the template escapes it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from pmscore.errors import LimitError, PmscoreWarning


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Missing:
    """A part that is not there, and why."""

    what: str
    reason: str


@dataclass(frozen=True)
class Caution:
    """A warning, which the page's reader would not otherwise see."""

    text: str


@dataclass(frozen=True)
class Headline:
    """Large figures: each a name and a value."""

    figures: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Picture:
    svg: str
    caption: str = ""


@dataclass(frozen=True)
class PageTable:
    """`align` has a letter for each column: l for text, and r for numbers."""

    columns: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    caption: str = ""


@dataclass(frozen=True)
class Listing:
    """Text as it is. A long one is folded, and left out of print."""

    title: str
    text: str
    folded: bool


Item: TypeAlias = (
    Paragraph | Heading | Missing | Caution | Headline | Bullets | Picture | PageTable | Listing
)


def within_reach(what: str, make: Callable[[], Iterable[Item]]) -> list[Item]:
    """A part of the page with the warnings that it gives, or the reason why it is out of reach."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PmscoreWarning)
        try:
            items = list(make())
        except LimitError as error:
            items = [Missing(what, str(error))]
    for warning in caught:
        if warning.category is PmscoreWarning:
            items.append(Caution(str(warning.message)))
        else:
            warnings.warn_explicit(
                warning.message, warning.category, warning.filename, warning.lineno
            )
    return items
