"""An error carries its parts, so that no program need read them out of its message."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from pmscore import ComponentType, Mission, ModelError, Phase, exponential
from pmscore.errors import located, recorded, unknown, warn

PUMPS = ComponentType("pump", ["a", "b"], exponential(rate=0.01))


def test_places_are_kept_apart_from_the_cause_outermost_first():
    with pytest.raises(ModelError) as caught, located("a: b.toml"), located("row 3"):
        raise ModelError("rate: it is negative").at("row 3")
    error = caught.value
    assert (error.places, error.cause) == (("a: b.toml", "row 3"), "rate: it is negative")
    assert error.args == (str(error),) == ("a: b.toml: row 3: rate: it is negative",)
    assert error.unknown is None


def test_an_unknown_name_comes_with_its_suggestions():
    with pytest.raises(ModelError) as caught:
        Mission([PUMPS], [Phase("cruise", 1, "a & b")]).signature("cruse")
    found = caught.value.unknown
    assert (found.kind, found.name, found.suggestions) == ("phase", "cruse", ("cruise",))


def test_a_name_that_reads_like_a_suggestion_is_not_one():
    assert unknown("type", 'x (did you mean "y"?)', ["pump"]).suggestions == ()


def test_the_parts_survive_added_words_and_a_trip_to_another_process():
    error = ModelError(unknown("type", "PMUP", ["Pump", "valve"]) + "; list it").at("parts.csv")
    copy = pickle.loads(pickle.dumps(error))
    assert str(copy) == 'parts.csv: unknown type "PMUP" (did you mean "Pump"?); list it'
    assert (copy.places, copy.cause) == (error.places, error.cause)
    assert (copy.unknown.name, copy.unknown.suggestions) == ("PMUP", ("Pump",))


@pytest.mark.filterwarnings("ignore")
def test_warnings_are_recorded_by_thread_even_when_they_are_not_shown():
    with recorded() as outer, ThreadPoolExecutor(1) as pool:
        warn("first")
        with recorded() as inner:
            pool.submit(warn, "elsewhere").result()
            warn("second")
    warn("after")
    assert (outer, inner) == (["first", "second"], ["second"])
