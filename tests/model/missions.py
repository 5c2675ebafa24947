"""Small missions in the short form."""

import warnings

import pytest

import pmscore
from pmscore import Mission, Phase
from pmscore.mission import model_of
from tests.support import CASES

DYNAMIC = CASES / "dynamic"
RATE = {"rate": 0.01}


def pumps(works="any(pump)", *, phases=None, more=None, gates=None, causes=(), **keys):
    """Three pumps, and by default one phase of 10."""
    types = {"pump": {"count": 3, "lifetime": RATE} | keys, **(more or {})}
    phases = phases or [Phase("run", 10, works)]
    return Mission(types, phases, gates=gates, common_causes=causes)


def quietly(make, *arguments, **keys):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pmscore.PmscoreWarning)
        return make(*arguments, **keys)


def model(*arguments, **keys):
    return model_of(quietly(pumps, *arguments, **keys))


def refusal(make, *arguments, **keys):
    with pytest.raises(pmscore.ModelError) as caught:
        quietly(make, *arguments, **keys)
    return str(caught.value)
