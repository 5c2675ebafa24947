import pytest
from matplotlib.figure import Figure

import pmscore
from tests.report.missions import SPACE


@pytest.fixture
def ax():
    return Figure(figsize=(7, 3.4), layout="constrained").add_subplot()


@pytest.fixture(scope="session")
def space():
    return pmscore.load(SPACE)
