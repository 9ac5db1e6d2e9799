"""Answers on small discrete problems, against complete enumeration in rationals."""

import importlib
import itertools
import json
import random

import pytest
from program import ROOT, run, write

TOOLS = ROOT.parent / "shared" / "tools"
COUNT = 25
# The enumeration is in Python, and the largest problems would take seconds each.
MAX_CANDIDATES = 150


@pytest.fixture
def lattice(monkeypatch):
    if not (TOOLS / "lattice.py").exists():
        pytest.skip("../shared is not there")
    monkeypatch.syspath_prepend(TOOLS)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    module = importlib.import_module("lattice")
    monkeypatch.setattr(module, "GRID", 4)
    return module


def is_small(lattice, problem):
    candidates = len(list(lattice.settings(problem.leader, lattice.GRID)))
    for level in problem.followers:
        continuous = sum(not whole for *_, whole in level.variables.values())
        candidates *= len(list(lattice.settings(level))) * 3**continuous
    return candidates <= MAX_CANDIDATES


@pytest.mark.parametrize(
    "kind", ["continuous", "integer", "mixed", "linked", "pessimistic", "game"]
)
def test_each_problem_is_closed_and_nothing_is_false(lattice, kind):
    drawn = (lattice.generate(kind, random.Random(f"{kind} 1 {k}")) for k in itertools.count())
    for problem in itertools.islice((p for p in drawn if is_small(lattice, p)), COUNT):
        options = ["--global", "--jobs", 1, "--time-limit", 60, *problem.options()]
        done = run("batch", write("m.blp", str(problem)), *options)
        assert lattice.judged(problem, json.loads(done.stdout)) == "closed", str(problem)
