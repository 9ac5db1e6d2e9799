"""batch: whole lines whatever happens, and the same lines however the work is split."""

import contextlib
import fcntl
import json
import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import pytest
from program import BOLIB, PENALTY, PROGRAM, SUPPLY, UNBOUNDED_FOLLOWER, lines, result, run, write

SOME = sorted(BOLIB.glob("*.blp"))[:8]
QUICK = ["--lambda", "0.5,1,8", "--no-verify"]


def contents(*files):
    """The lines without their times, in an order of their own."""
    answers = [answer for file in files for answer in lines(file)]
    return sorted(json.dumps({**answer, "seconds": 0}) for answer in answers)


def whole_batch(*arguments):
    run("batch", *arguments, "--out", "whole.jsonl", "--jobs", 1)
    return contents("whole.jsonl")


def test_the_papers_experiment():
    lambdas = "0.5,1,2,4,8,16,32,64,128"
    run("batch", BOLIB, "--lambda", lambdas, "--no-verify", "--out", "out.jsonl")
    answers = lines("out.jsonl")
    assert len({(answer["name"], answer["lambda"]) for answer in answers}) == len(answers) == 1116
    assert sum(answer["status"] != "converged" for answer in answers) <= 25


@pytest.mark.parametrize("more", [[], ["--lambda", "1/3"]])
def test_a_line_is_what_solve_prints(more):
    (line,) = run("batch", "supply.blp", *more).stdout.splitlines()
    assert {**json.loads(line), "seconds": 0} == {
        **result("solve", "supply.blp", *more),
        "seconds": 0,
    }


@pytest.mark.parametrize("options", [QUICK, ["--lambda", "1,4"], ["--seed", 7]])
def test_jobs_and_shards_change_nothing(options):
    expected = whole_batch(*SOME, *options)
    run("batch", *SOME, *options, "--jobs", 4, "--out", "jobs.jsonl")
    assert contents("jobs.jsonl") == expected
    for i in (1, 2, 3):
        run("batch", *SOME, *options, "--shard", f"{i}/3", "--out", f"{i}.jsonl")
    assert contents("1.jsonl", "2.jsonl", "3.jsonl") == expected


def test_a_bad_model_gets_a_line_and_the_rest_go_on():
    write("models/a.blp", "leader: var x")
    write("models/deeper/B.BLP", PENALTY)
    write("models/notes.txt", "no model")
    write("models/._a.blp", "an archiver's litter")
    done = run("batch", "models", "gone.blp", *QUICK, "--out", "out.jsonl", "--jobs", 1, status=2)
    found = [(answer["name"], answer["status"]) for answer in lines("out.jsonl")]
    assert found == [("a", "error"), *[("B", "converged")] * 3, ("gone", "error")]
    assert "a.blp:1:" in done.stderr and "a.blp:1:" in lines("out.jsonl")[0]["message"]
    run("batch", "models", "gone.blp", *QUICK, "--out", "out.jsonl", "--resume", status=2)
    assert len(lines("out.jsonl")) == 5


def test_a_model_without_a_point_fails_only_a_requirement():
    model = write("hopeless.blp", UNBOUNDED_FOLLOWER)
    assert json.loads(run("batch", model).stdout)["y"] is None
    run("batch", model, "--require", "bilevel_feasible", status=1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "files or folders"),
        ("empty", "no model"),
        ("supply.blp --shard 0/2", "from 1 to N"),
        ("supply.blp --shard 3/2", "from 1 to N"),
        ("supply.blp --lambda 1,,2", "--lambda"),
        ("supply.blp --resume --overwrite", "--resume"),
        ("--rerun missing.jsonl", "missing.jsonl"),
    ],
)
def test_bad_usage_writes_nothing(arguments, cause):
    os.mkdir("empty")
    assert cause in run("batch", *arguments.split(), "--out", "out.jsonl", status=2).stderr
    assert not os.path.exists("out.jsonl")


def test_an_existing_file_is_replaced_only_on_request():
    for text in ("my notes", "my notes\n"):
        out = write("out.jsonl", text)
        assert "--resume" in run("batch", "supply.blp", "--out", out, status=2).stderr
        assert (
            "not a result" in run("batch", "supply.blp", "--out", out, "--resume", status=2).stderr
        )
        assert out.read_text() == text
    run("batch", "supply.blp", "--out", out, "--overwrite")
    assert len(lines(out)) == 1
    run("batch", "supply.blp", "--out", "supply.blp", "--overwrite", status=2)
    run("batch", "--rerun", out, "--out", out, "--overwrite", status=2)
    assert Path("supply.blp").read_text() == SUPPLY and len(lines(out)) == 1


def test_two_batches_cannot_share_a_file():
    with open("out.jsonl", "w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        done = run("batch", "supply.blp", "--out", "out.jsonl", "--resume", status=2)
    assert "another batch" in done.stderr


@pytest.mark.parametrize("extra", [-1, 0, 1, 5, 200])
def test_resume_completes_a_file_cut_anywhere(extra):
    expected = whole_batch(*SOME, *QUICK)
    whole = Path("whole.jsonl").read_bytes()
    kept = b"".join(whole.splitlines(keepends=True)[:4])
    Path("out.jsonl").write_bytes(whole[: len(kept) + extra])
    run("batch", *SOME, *QUICK, "--out", "out.jsonl", "--resume")
    assert Path("out.jsonl").read_bytes().startswith(kept)
    assert contents("out.jsonl") == expected


def test_resume_tells_namesakes_apart_and_refuses_other_options():
    write("a/m.blp", SUPPLY)
    write("b/m.blp", PENALTY)
    run("batch", "a", "--out", "out.jsonl")
    run("batch", "./a", "b", "--out", "out.jsonl", "--resume")
    assert [answer["x"] for answer in lines("out.jsonl")] == [[11], [0.5]]
    for other in (["--seed", 1], ["--set", "capacity=4"]):
        done = run("batch", "a", "b", "--out", "out.jsonl", "--resume", *other, status=2)
        assert "cannot resume" in done.stderr


def test_a_full_disk_leaves_whole_lines():
    expected = whole_batch(*SOME, *QUICK)
    done = run("batch", *SOME, *QUICK, "--out", "out.jsonl", status=2, file_size=10_000)
    assert "--resume" in done.stderr and 0 < len(lines("out.jsonl")) < len(expected)
    run("batch", *SOME, *QUICK, "--out", "out.jsonl", "--resume")
    assert contents("out.jsonl") == expected


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_leaves_whole_lines(number, status):
    """The third model is a pipe, which holds the batch there until the signal has been sent."""
    os.mkfifo("late.blp")
    arguments = [*SOME[:2], "late.blp", *SOME[2:], *QUICK]
    command = [PROGRAM, "batch", *arguments, "--jobs", "1", "--out", "out.jsonl"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as batch:
        with open("late.blp", "w"):
            batch.send_signal(number)
            time.sleep(0.05)
        assert batch.wait(60) == status
    assert len(lines("out.jsonl")) == 6
    os.remove("late.blp")
    write("late.blp", PENALTY)
    run("batch", *arguments, "--out", "out.jsonl", "--resume")
    assert contents("out.jsonl") == whole_batch(*arguments)


def test_progress_is_for_terminals():
    assert "\r" not in run("batch", *SOME, *QUICK, "--out", "a.jsonl").stderr
    terminal, end = pty.openpty()
    subprocess.run([PROGRAM, "batch", *SOME, *QUICK, "--out", "b.jsonl"], stderr=end, check=True)
    os.close(end)
    shown = b""
    with contextlib.suppress(OSError), open(terminal, "rb", buffering=0) as screen:
        while chunk := screen.read(4096):
            shown += chunk
    assert b"\r0/24 results" in shown and b"24 of 24 results" in shown


def test_rerun_takes_only_what_failed_with_its_lambda_and_settings():
    run(
        "batch",
        "supply.blp",
        "--set",
        "capacity=4",
        "--lambda",
        "1/3,2,4",
        "--out",
        "a.jsonl",
        "--jobs",
        1,
    )
    first, second, third = lines("a.jsonl")
    first["status"] = "stalled"
    second["verdicts"] = {"ulicq": {"status": "proved", "reason": ""}}
    third["verdicts"] = {"ulicq": {"status": "undecided", "reason": ""}}
    write("a.jsonl", "".join(json.dumps(answer) + "\n" for answer in (third, second, first)))
    run("batch", "--rerun", "a.jsonl", "--precision", "quad", "--out", "b.jsonl", "--jobs", 1)
    again = [(a["options"]["lambda"], a["precision"], a["set"]) for a in lines("b.jsonl")]
    assert again == [("1/3", "quad", {"capacity": "4"}), ("4", "quad", {"capacity": "4"})]
    os.renames("supply.blp", "moved/supply.blp")
    assert len(run("batch", "moved", "--rerun", "a.jsonl").stdout.splitlines()) == 2


def test_certificates_for_a_batch():
    run("batch", "supply.blp", "penalty.blp", "--certificate", "proofs")
    run("batch", "penalty.blp", "--lambda", "0.5,2", "--certificate", "proofs")
    assert sorted(os.listdir("proofs")) == [
        "penalty.json",
        "penalty.lambda-0.5.json",
        "penalty.lambda-2.json",
        "supply.json",
    ]
    assert run("check", *Path("proofs").iterdir()).stdout.count(": accepted") == 4
    write("other/supply.blp", PENALTY)
    done = run("batch", "supply.blp", "other", "--certificate", "proofs", status=2)
    assert "one name" in done.stderr
