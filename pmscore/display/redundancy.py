"""Which of a mission's redundancy is active, and which waits on standby."""

from __future__ import annotations

from collections.abc import Mapping

ALL_ACTIVE = "All redundancy is active: no component waits on standby."


def has_standby(redundancy: Mapping[str, str]) -> bool:
    """Given `Mission.redundancy`."""
    return any(meaning != "active" for meaning in redundancy.values())


def types_by_meaning(meanings: Mapping[str, str]) -> dict[str, list[str]]:
    alike: dict[str, list[str]] = {}
    for name, meaning in sorted(meanings.items(), key=lambda item: item[1] == "active"):
        alike.setdefault(meaning, []).append(name)
    return alike
