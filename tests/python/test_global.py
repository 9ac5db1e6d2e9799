"""Bounds, duals, integers, progress and the command, from Python."""

import json
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import bicert

# A long run: no tree closes on so many cubic terms.
HARD = """param n := 14;
leader: var x {1..n} >= -1, <= 1;
  minimize F: sum {i in 1..n, j in 1..n} sin(i*j*j + i)*x[i]*y[j]*x[j];
follower: var y {1..n} >= -1, <= 1; minimize f: sum {i in 1..n} (y[i] - 2*x[1 + i mod n])^2;
"""


def market():
    builder = bicert.ModelBuilder("market")
    units = builder.leader.variable("units", 0, 5, integer=True)
    own, cheap, dear = (builder.follower.variable(name, 0) for name in ("own", "cheap", "dear"))
    builder.follower.minimize(10 * cheap + 30 * dear)
    builder.follower.subject_to(own + cheap + dear == 9, "balance")
    builder.follower.subject_to([own <= 2 * units, cheap <= 4])
    builder.leader.maximize(builder.follower.dual("balance") * own - units)
    return builder


def test_a_price_and_a_whole_number():
    result = bicert.solve(market(), global_=True, gap=0)
    assert result.values["units"] == 2 and result.duals["balance"] == 30
    assert result.bound == Fraction(118) and result.gap == 0 and result.proved("global_minimum")
    check = bicert.check(result.certificate, model=market())
    assert check and check.bound == 118 and check.F[0] <= 118 <= check.F[1]
    assert "global_minimum" in str(check)
    assert not bicert.check(result.certificate, model=bicert.Model(HARD))
    assert "<strong>market: the proved global optimum" in result._repr_html_()
    assert "units" in result.to_csv() and len(result.to_text(verbose=True)) > len(str(result))


def test_verify_finds_a_better_point():
    point = {"units": 1, "own": 2, "cheap": 4, "dear": 3, "duals": None}
    result = bicert.verify(market(), point, global_=True)
    assert result.proved("bilevel_feasible")
    assert result.verdicts["global_minimum"].status == "refuted"
    assert result.better.F == 118 and result.better.proved("bilevel_feasible")


def test_local_proves_no_bound():
    assert bicert.solve(market(), local=True).bound == float("inf")


def test_a_callback_stops_a_run_that_another_continues():
    states = []

    def watch(state):
        states.append(state)
        return state.stage != "bound" or state.bound is None

    model = bicert.Model(HARD)
    first = bicert.solve(model, global_=True, progress=watch)
    assert first.interrupted and first.proved("bilevel_feasible") and states[0].stage == "search"
    second = bicert.solve(model, global_=True, from_=first.certificate, shard=(1, 2), time_limit=5)
    assert first.bound <= second.bound <= second.F <= first.F + 1e-9


def test_ctrl_c_keeps_the_result_so_far():
    def interrupt(state):
        if state.stage == "bound":
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            bicert.solve(bicert.Model(HARD), global_=True, progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert caught.value.result.interrupted and bicert.check(caught.value.result.certificate)


def test_the_command(tmp_path):
    (tmp_path / "m.blp").write_text(str(market()))
    command = [sys.executable, "-m", "bicert", "solve", tmp_path / "m.blp", "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["F"] == 118
    assert subprocess.run([*command, "--what"], capture_output=True).returncode == 2


def test_a_stop_before_the_checkpoint_is_read_loses_nothing_and_blames_no_clock():
    stored = Path(__file__).resolve().parents[1] / "cli" / "second-release"
    model, file = (
        bicert.Model.load(stored / "linear.blp"),
        stored / "certificates" / "wide-gap.json",
    )
    result = bicert.solve(model, global_=True, from_=file, progress=lambda state: False)
    assert result.interrupted and "time limit" not in result.to_text(verbose=True)
    assert result.bound == -float("inf")  # the result states only what this run has checked
    kept = bicert.check(result.certificate)
    assert kept.accepted and kept.bound >= bicert.check(file).bound
