"""Importance and cut sets, against RePyability, whose definitions they follow."""

import pytest

import pmscore
from benchmarks.generators import generate
from benchmarks.peers import repyability_mission
from tests.support import close

pytest.importorskip("repyability")

MEASURES = {
    "birnbaum": "birnbaum_importance",
    "criticality": "criticality_importance",
    "raw": "risk_achievement_worth",
    "rrw": "risk_reduction_worth",
    "fussell_vesely": "fussell_vesely",
}


@pytest.mark.filterwarnings("ignore:no phase uses")
@pytest.mark.parametrize("name", ["bank-6x3", "sorties-9x3", "spacecraft-10x3", "stages-12x3"])
def test_every_measure_and_cut_set_is_the_peers(name):
    mission, peer = pmscore.from_dict(generate(name)), repyability_mission(generate(name))
    ours = mission.importance().set_index("component")
    for column, method in MEASURES.items():
        assert ours[column].to_dict() == close(getattr(peer, method)(), 1e-9)
    assert set(map(frozenset, mission.cut_sets(None)["cut_set"])) == set(peer.minimal_cut_sets())
