import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in a folder of its own, so that files go by their bare names."""
    monkeypatch.chdir(tmp_path)
