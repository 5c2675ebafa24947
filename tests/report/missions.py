"""Missions for the tests of the pictures."""

import pmscore
from tests.support import MISSIONS, ROOT

SPACE = ROOT / "examples" / "space.toml"
# Each would do something in Matplotlib, in XML or in HTML, if it were not kept as text.
AWKWARD = ["$x^$", "$a$", "_pump", "<b>x</b>", '"><script>', "a&amp;b", "{{7*7}}", "насос", "泵"]


def case(name):
    return pmscore.load(MISSIONS / f"{name}.toml")


def of_phases(*phases, rate=0.001):
    """All the components that the phases name, as one type. With no rate they have no law."""
    names = list(dict.fromkeys(name for phase in phases for name in phase.components))
    law = None if rate is None else pmscore.exponential(rate)
    return pmscore.Mission([pmscore.ComponentType("unit", names, law)], phases)


def one_phase(**structure):
    return of_phases(pmscore.Phase("only", 10, **structure))


def awkward():
    """Everything that a user can name has an awkward name."""
    law = pmscore.exponential(0.01)
    types = [pmscore.ComponentType(name, [name], law) for name in AWKWARD]
    phases = [
        pmscore.Phase(
            name, 5, paths=[[name], [AWKWARD[i - 1]]] if i % 2 == 0 else [AWKWARD[: i + 1]]
        )
        for i, name in enumerate(AWKWARD[:3])
    ]
    phases.append(pmscore.Phase("</svg><img src=x>", 5, paths=[[name] for name in AWKWARD[3:]]))
    return pmscore.Mission(types, phases, name="</title><i>$1 & $2</i>", time_unit="$h$")
