import pytest
from program import PENALTY, SUPPLY, write


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs in a folder of its own, which holds supply.blp and penalty.blp."""
    monkeypatch.chdir(tmp_path)
    write("supply.blp", SUPPLY)
    write("penalty.blp", PENALTY)
    return tmp_path
