import pandas as pd
import pytest

from pmscore.engine.routes.planner import Planner
from tests.routes import ROUTES


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    """Runs a test once on each route."""
    monkeypatch.setattr(Planner, "choose", ROUTES[request.param])
    if request.param != "planned":
        monkeypatch.setattr(Planner, "tabulation", lambda planner, last: None)


@pytest.fixture(autouse=True)
def _frames_print_as_by_default():
    """Importing the package `reliability` changes how pandas prints numbers."""
    pd.reset_option("display.float_format")
