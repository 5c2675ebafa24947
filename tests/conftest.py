import pytest

from pmscore.engine.routes.planner import Planner
from tests.routes import ROUTES


@pytest.fixture(params=ROUTES)
def route(request, monkeypatch):
    """Runs a test once on each route."""
    monkeypatch.setattr(Planner, "choose", ROUTES[request.param])
