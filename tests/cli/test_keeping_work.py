"""No proof is lost: not to a weaker one, a signal, a broken output or a time limit."""

import fcntl
import json
import os
import re
import signal
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from program import PROGRAM, ROOT, SUPPLY, linear, result, run, write


def bound_in(certificate):
    return Fraction(result("check", certificate)["bound"])


@pytest.mark.parametrize(
    "weaker, loss",
    [
        (["solve", "supply.blp", "--local"], "a better bound"),
        (["solve", "supply.blp", "--lambda", 2], "a better bound"),
        (["verify", "supply.blp", "--point", "p.json", "--global"], "better"),
        (["solve", "commented.blp", "--local"], "a better bound"),
    ],
)
def test_a_stronger_certificate_is_kept(weaker, loss):
    write("p.json", '{"price": 12, "order": 4}')
    write("commented.blp", "# The same problem.\n" + SUPPLY)
    run("solve", "supply.blp", "--certificate", "c.json")
    strong = Path("c.json").read_bytes()
    notice = run(*weaker, "--certificate", "c.json").stderr
    assert loss in notice and "c.old.json" in notice
    assert Path("c.old.json").read_bytes() == strong != Path("c.json").read_bytes()

    # A stronger one replaces it in silence, and a file that was kept is never written over.
    assert run("solve", "supply.blp", "--certificate", "c.json").stderr == ""
    assert "c.old2.json" in run(*weaker, "--certificate", "c.json").stderr
    run("check", "c.old.json", "c.old2.json", "--require", "global_minimum")


@pytest.mark.parametrize(
    "then",
    [["supply.blp"], ["supply.blp", "--set", "capacity=1", "--local"], ["penalty.blp", "--local"]],
)
def test_an_equal_certificate_and_one_of_another_model_are_replaced(then):
    run("solve", "supply.blp", "--certificate", "c.json")
    assert run("solve", *then, "--certificate", "c.json").stderr == ""
    assert list(Path().glob("*.json")) == [Path("c.json")]


@pytest.mark.parametrize("old", [b"", b'{"tree": "', b"\0\xff\0\0\1", b'{"format": 2, "a": }}'])
def test_what_is_no_certificate_is_replaced(old):
    Path("c.json").write_bytes(old)
    assert run("solve", "supply.blp", "--certificate", "c.json").stderr == ""
    run("check", "c.json")


def test_a_batch_keeps_stronger_certificates():
    run("batch", "supply.blp", "--certificate", "proofs")
    assert "kept" in run("batch", "supply.blp", "--certificate", "proofs", "--local").stderr
    run("check", "proofs/supply.old.json", "--require", "global_minimum")


def start(*words, **how):
    command = [PROGRAM, "solve", linear(80), "--global", "--certificate", "c.json", *words]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **how)


def wait_for_a_gap(process):
    while "gap" not in (line := process.stderr.readline()) or "gap none" in line:
        assert line
    return line


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_signal_saves_the_bound_that_the_progress_showed(number):
    with start("--progress", "--json", stdout=subprocess.PIPE) as process:
        shown = float(wait_for_a_gap(process).split("bound ")[1].split(",")[0])
        process.send_signal(number)
        answer = json.loads(process.communicate()[0])
    assert process.returncode == 128 + number and answer["interrupted"]
    assert "time limit" not in answer["message"] + json.dumps(answer["verdicts"])
    assert bound_in("c.json") >= shown - 1e-6 * abs(shown)


def test_nohup_is_respected():
    def ignore():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    with start("--progress", stdout=subprocess.DEVNULL, preexec_fn=ignore) as process:
        wait_for_a_gap(process)
        process.send_signal(signal.SIGHUP)
        wait_for_a_gap(process)
        process.send_signal(signal.SIGTERM)
        process.communicate()
    assert process.returncode == 128 + signal.SIGTERM


@pytest.mark.parametrize("output", [">/dev/full", ">&-", ">&- 2>&-", "no reader"])
def test_the_certificate_is_written_without_standard_output(output):
    reader, writer = os.pipe()
    os.close(reader)
    command = f'exec "{PROGRAM}" solve supply.blp --certificate c.json --tables t '
    command += "" if output == "no reader" else output
    done = subprocess.run(command, shell=True, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert done.returncode == 2 and ("standard output" in done.stderr or "2>" in output)
    run("check", "c.json", "--require", "global_minimum")
    assert Path("t/price.csv").read_text() == "price\n11\n"


def test_the_draft_of_a_dead_run_is_cleared_and_that_of_a_live_one_is_not():
    dead, live, other = (write(f".bicert-{end}", "half") for end in ("11-1", "12-1", "notes"))
    with live.open("a") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        run("solve", "supply.blp", "--certificate", "c.json")
    assert not dead.exists() and sorted(Path().glob(".bicert-*")) == [live, other]


@pytest.fixture
def checkpoint():
    """k.json has a tree for linear18.blp whose gap is open. Returns its bound."""
    answer = result("solve", linear(18), "--global", "--gap", 0.3, "--certificate", "k.json")
    assert answer["gap"] > 1e-3
    return bound_in("k.json")


@pytest.mark.parametrize("limit", [1e-6, 0.003, 0.03])
def test_a_run_that_is_stopped_at_once_keeps_its_checkpoint(checkpoint, limit):
    before = result("check", "k.json")
    words = ["--global", "--from", "k.json", "--certificate", "k.json", "--time-limit", limit]
    done = run("solve", "linear18.blp", *words, "--json")
    # Only what was checked again may be called proved, and then a notice says so.
    returned = json.loads(done.stdout)["bound"]
    assert "keeps that tree" in done.stderr or Fraction(returned) >= checkpoint
    assert "has a" not in done.stderr  # no better bound, point or tree
    after = result("check", "k.json", "--require", "bilevel_feasible")
    assert Fraction(after["bound"]) >= checkpoint
    assert Fraction(after["F"][0]) <= Fraction(before["F"][1])


def test_ctrl_c_while_the_checkpoint_is_read(checkpoint):
    os.mkfifo("pipe")
    words = ["solve", "linear18.blp", "--global", "--from", "pipe", "--certificate", "k.json"]
    with subprocess.Popen(
        [PROGRAM, *words, "--verbose"], stdout=subprocess.PIPE, text=True
    ) as process:
        with open("pipe", "w") as pipe:  # which returns once the program reads it
            process.send_signal(signal.SIGINT)
            pipe.write(Path("k.json").read_text())
        shown = " ".join(process.communicate()[0].split())
    assert process.returncode == 130 and "interrupted" in shown and "time limit" not in shown
    assert bound_in("k.json") >= checkpoint


def test_a_tree_with_other_steps_at_its_root_is_continued():
    stored = ROOT / "tests" / "cli" / "second-release"
    certificate = json.loads((stored / "certificates" / "wide-gap.json").read_text())
    tree = certificate["tree"]
    first = next(k for k, step in enumerate(tree) if step.startswith(("lower", "upper")))
    tree.insert(first, tree[first])
    reached = bound_in(write("k.json", json.dumps(certificate)))
    answer = result("solve", stored / "linear.blp", "--global", "--gap", 100, "--from", "k.json")
    assert Fraction(answer["bound"]) >= reached


def test_a_time_limit_returns_the_bound_that_the_progress_showed():
    with start("--progress", "--json", "--time-limit", "2.5", stdout=subprocess.PIPE) as process:
        output, progress = process.communicate()
    shown = [float(text) for text in re.findall(r"bound (-?[\d.e+]+),", progress)]
    returned = json.loads(output)["bound"]
    if not shown:
        pytest.skip("this machine showed no bound within the limit")
    assert Fraction(returned) >= shown[-1] - 1e-6 * abs(shown[-1])
    assert bound_in("c.json") >= shown[-1] - 1e-6 * abs(shown[-1])


@pytest.mark.parametrize("limit", [0.01, 0.3, 1])
@pytest.mark.parametrize("more", [["--global"], ["--pessimistic", "--global"], ["--lambda", "2"]])
def test_a_large_model_is_answered_whichever_stage_the_limit_falls_in(limit, more):
    words = ["solve", ROOT / "tests" / "benchmarks" / "chain.blp", "--set", "K=20000", *more]
    command = [PROGRAM, *words, "--json", "--time-limit", str(limit)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    answer = json.loads(done.stdout)
    assert done.returncode == (1 if answer["y"] is None else 0) and done.stderr == ""
    assert answer["status"] in ("time_limit", "converged") and "interrupted" not in answer
