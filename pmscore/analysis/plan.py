"""The routes chosen for a mission, with their estimated cost."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from pmscore.analysis.compiled import Compiled
from pmscore.engine.budget import in_units, memory_limit
from pmscore.engine.routes.route import Route
from pmscore.errors import listed

_MOST_LINES = 20


class Plan:
    """How a mission is solved. Print it, or take `to_frame()`."""

    def __init__(self, compiled: Compiled) -> None:
        self._names = compiled.names
        self._routes = compiled.solver(len(compiled.roots) - 1).routes

    @property
    def steps(self) -> float:
        """About how many inner steps one answer takes."""
        return float(sum(route.work for route in self._routes))

    @property
    def memory(self) -> float:
        """About how many bytes the largest subsystem takes."""
        return float(max((route.memory for route in self._routes), default=0))

    def to_frame(self) -> pd.DataFrame:
        """A row for each independent subsystem, followed by those of its parts (1.1, 1.2, ...)."""
        rows = []
        for i, route in enumerate(self._routes, 1):
            rows.append(self._row(str(i), route))
            rows += [self._row(f"{i}.{j}", part) for j, part in enumerate(route.parts, 1)]
        columns = ["subsystem", "route", "components", "shared", "phases", "steps", "memory"]
        return pd.DataFrame(rows, columns=columns)

    def _row(self, label: str, route: Route) -> tuple[object, ...]:
        own, shared = (
            [self._names[u] for u in sorted(us)] for us in (route.part.units, route.shared)
        )
        return label, route.name, own, shared, len(route.part.by_phase), route.work, route.memory

    def __repr__(self) -> str:
        lines = [
            f"Exact, in about {self.steps:.2g} steps and {in_units(self.memory)} "
            f"(the budget is {in_units(memory_limit())})"
        ]
        costliest = sorted(enumerate(self._routes, 1), key=lambda item: -item[1].work)
        for number, route in sorted(costliest[:_MOST_LINES], key=lambda item: item[0]):
            names = listed([self._names[unit] for unit in route.part.units], 4)
            lines.append(f"subsystem {number}: {names or 'no component'}")
            lines.append(f"  route: {route.name}, {route.work:.2g} steps, {in_units(route.memory)}")
            if route.parts:
                kinds = Counter(part.name for part in route.parts)
                shared = listed([self._names[unit] for unit in sorted(route.shared)])
                lines.append(f"  parts: {', '.join(f'{n} {name}' for name, n in kinds.items())}")
                lines.append(f"  shared, and summed out: {shared}")
            elif route.inner:
                kinds = Counter(inner.name for inner in route.inner)
                lines.append(f"  within: {', '.join(f'{n} {name}' for name, n in kinds.items())}")
        if len(costliest) > _MOST_LINES:
            lines.append(f"and {len(costliest) - _MOST_LINES:,} cheaper subsystems")
        return "\n".join(lines)
