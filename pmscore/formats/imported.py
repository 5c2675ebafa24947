"""What a phase takes from another program's file, and how that joins the mission's own types."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pmscore.errors import ModelError
from pmscore.model.components import CommonCause, ComponentType
from pmscore.model.phase import Structure


@dataclass(frozen=True)
class Imported:
    """A structure, with the types, laws and causes that its file carries."""

    structure: Structure
    types: tuple[ComponentType, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()


def merged(
    types: list[ComponentType], causes: list[CommonCause], imports: Sequence[Imported]
) -> tuple[list[ComponentType], list[CommonCause]]:
    """The mission's own types and causes, then those of the files for whatever is left.

    A file's component joins the mission's type of the same name, if there is one.
    """
    if not imports:
        return types, causes
    own = {name for kind in types for name in kind.components}
    stated = {kind.name for kind in types}
    found = {kind.name: kind for kind in types}
    members = {kind.name: dict.fromkeys(kind.components) for kind in types}
    for kind in (kind for imported in imports for kind in imported.types):
        if left := [name for name in kind.components if name not in own]:
            first = found.setdefault(kind.name, kind)
            if kind.name not in stated and _laws(first) != _laws(kind):
                raise ModelError(
                    f'the phases\' files give type "{kind.name}" different laws; '
                    f"settle it under [types.{kind.name}]"
                )
            members.setdefault(kind.name, {}).update(dict.fromkeys(left))
    settled = {cause.name for cause in causes}
    all_causes = {cause.name: cause for cause in causes}
    for cause in (cause for imported in imports for cause in imported.common_causes):
        if all_causes.setdefault(cause.name, cause) != cause and cause.name not in settled:
            raise ModelError(
                f'the phases\' files disagree on common cause "{cause.name}"; '
                "settle it under [[common_causes]]"
            )
    joined = [ComponentType(name, members[name], **_laws(kind)) for name, kind in found.items()]
    return joined, causes + [cause for name, cause in all_causes.items() if name not in settled]


def _laws(kind: ComponentType) -> dict[str, Any]:
    return {key: value for key, value in kind.given().items() if key != "components"}
