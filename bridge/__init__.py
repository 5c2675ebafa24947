"""The bridge to R: ReliabilityTheory's systems and signatures, both ways, and the crosscheck."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from pmsbridge.errors import RError, RUnavailableError

if TYPE_CHECKING:
    from pmsbridge.comparison import crosscheck
    from pmsbridge.graphs import graph_frames, graph_from_frames
    from pmsbridge.systems import from_r, phase_from_r, to_r
    from pmsbridge.tables import failure_times_to_r, signature_from_r, signature_to_r

    from pmscore.formats.r.signatures import read_signature

__all__ = [
    "RError",
    "RUnavailableError",
    "crosscheck",
    "failure_times_to_r",
    "from_r",
    "graph_frames",
    "graph_from_frames",
    "phase_from_r",
    "read_signature",
    "signature_from_r",
    "signature_to_r",
    "to_r",
]

# Imported on first use, so that `pmsbridge doctor` runs whatever else is broken.
_HOMES = {
    "pmsbridge.comparison": ("crosscheck",),
    "pmsbridge.graphs": ("graph_frames", "graph_from_frames"),
    "pmsbridge.systems": ("from_r", "phase_from_r", "to_r"),
    "pmsbridge.tables": ("failure_times_to_r", "signature_from_r", "signature_to_r"),
    "pmscore.formats.r.signatures": ("read_signature",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        homes = [module for module, names in _HOMES.items() if name in names]
        if not homes:
            raise AttributeError(f"module 'pmsbridge' has no attribute {name!r}")
        return getattr(importlib.import_module(homes[0]), name)


def __dir__() -> list[str]:
    return __all__
