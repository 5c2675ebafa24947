"""What a result takes for granted, in words."""

from __future__ import annotations

from pmscore.model.components import ComponentType
from pmscore.model.laws import is_fixed
from pmscore.model.model import Model

_MEANINGS = {
    "paused": "paused (it neither ages nor fails)",
    "running": "running (it ages and can fail)",
    "shielded": "shielded (it ages but cannot fail)",
}


def idle_assumptions(model: Model) -> dict[str, str]:
    """For each type that is ever idle, what it does then."""
    idle = [m.type for m in model.meta_types if len(m.phases) < len(model.phases) and not m.strikes]
    return {kind.name: _meaning(kind, model) for kind in idle}


def _meaning(kind: ComponentType, model: Model) -> str:
    if is_fixed(kind.lifetime):
        return "paused (a fixed law applies only in the phases that use it)"
    if kind.idle == "running" and 0 < len(kind.per_phase) < len(model.phases):
        return "running (it ages, and can fail in the phases that per_phase gives a law for)"
    if isinstance(kind.idle, str):
        return _MEANINGS[kind.idle]
    return f"warm (it ages at {kind.idle:g} of the speed and can fail)"
