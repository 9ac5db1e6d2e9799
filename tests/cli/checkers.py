"""Runs both checkers on certificates, and makes mutants for them to agree on."""

import copy
import json
import random
import re
import subprocess
import sys
from fractions import Fraction

from program import PROGRAM, ROOT, write

SECOND = ROOT / "verify" / "second_checker.py"
OPTIMAL = {"bound", "bilevel_feasible", "global_minimum", "global_within_gap"}


def execute(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120)
    assert "Traceback" not in done.stderr and "internal error" not in done.stderr, done.stderr
    return done


def second(*arguments, status=None):
    done = execute(sys.executable, "-I", "-S", SECOND, *arguments)
    assert status in (None, done.returncode), done.stdout + done.stderr
    return done


def second_reports(files):
    """For each file that is not refused, the claims that are proved and those that fail."""
    reports = {}
    for block in re.split(r"\n(?=\S)", second(*files).stdout):
        reports[block.partition(": ")[0]] = tuple(
            set(re.findall(rf"^  {word} (\w+):", block, re.M)) for word in ("proved", "FAILED")
        )
    return [reports.get(str(file)) for file in files]


def first_accepts(files):
    output = execute(PROGRAM, "check", "--json", *files).stdout
    answers = {answer["file"]: answer for answer in map(json.loads, output.splitlines())}
    return [answers.get(str(file), {}).get("accepted", False) for file in files]


def save(certificate, name="proof.json"):
    return write(name, json.dumps(certificate))


def judged_alike(cases):
    """Asserts that both checkers agree on each (label, certificate). Returns which they accept.

    `bicert check` is shown only the claims that the second checker covers.
    """
    files = [save(certificate, f"{i}.json") for i, (_, certificate) in enumerate(cases)]
    reports = second_reports(files)
    for file, (_, certificate), report in zip(files, cases, reports, strict=True):
        if report:
            covered = report[0] | report[1]
            verdicts = {k: v for k, v in certificate["verdicts"].items() if k in covered}
            save(certificate | {"verdicts": verdicts}, file)
    accepted = [report is not None and not report[1] for report in reports]
    disagreements = [
        f"{file}, {label}: only {'bicert' if first else 'the second checker'} accepts it"
        for file, (label, _), first, ours in zip(
            files, cases, first_accepts(files), accepted, strict=True
        )
        if first != ours
    ]
    assert not disagreements, "\n".join(disagreements)
    return accepted


def set_point(certificate, coordinates):
    """Makes x, y and any multipliers the whole witness, with an enclosure to match."""
    n, m = map(int, certificate["flat"].split("\n")[1].split()[1:3])
    certificate["witness"] = {
        "follower_multipliers": "uses_duals yes" in certificate["flat"] or len(coordinates) > n + m,
        "leader_multipliers": False,
        "replies": 0,
        "coordinates": coordinates,
        "equations": [],
        "radius": "0",
        "bits": 200,
    }
    ends = [[c, c] for c in coordinates]
    certificate["enclosure"] = {"x": ends[:n], "y": ends[n : n + m]}
    if "uses_duals yes" in certificate["flat"]:
        certificate["enclosure"]["multipliers"] = ends[n + m :]


# ---- Mutations: each edits a certificate in place, and says what it did ----


def nudged(text, rng):
    change = rng.choice([Fraction(1, 10**30), Fraction(1, 1000), Fraction(1, 2), 1, 7])
    return str(Fraction(text) + rng.choice([-1, 1]) * change)


def change_bound(certificate, rng):
    finite = "inf" not in certificate["bound"] and rng.random() < 0.8
    bound = nudged(certificate["bound"], rng) if finite else rng.choice(["inf", "-inf", "0"])
    certificate["bound"] = bound
    return bound


def change_gap(certificate, rng):
    certificate["verdicts"].pop("global_minimum", None)
    certificate["gap"] = rng.choice(["0", "1e-30", "1/1000", ".5", "1.5/2E3", "-1"])
    return certificate["gap"], change_bound(certificate, rng)


def add_claim(certificate, rng):
    key = rng.choice(["global_minimum", "global_within_gap", "infeasible"])
    certificate["verdicts"][key] = {"status": "proved"}
    return key


def change_coordinate(certificate, rng):
    point = list(certificate.get("witness", {}).get("coordinates", []))
    if point:
        i = rng.randrange(len(point))
        point[i] = nudged(point[i], rng)
        set_point(certificate, point)
        if rng.random() < 0.5:
            certificate["verdicts"] = {"bilevel_feasible": {"status": "proved"}}
    return point


def some_step(certificate, rng, pattern=""):
    places = [i for i, step in enumerate(certificate["tree"]) if re.search(pattern, step)]
    return rng.choice(places or [0])


def drop_step(certificate, rng):
    i = some_step(certificate, rng)
    return i, certificate["tree"].pop(i)


def drop_leaf(certificate, rng):
    i = some_step(certificate, rng, "leaf")
    return i, certificate["tree"].pop(i)


def repeat_step(certificate, rng):
    i = some_step(certificate, rng)
    certificate["tree"].insert(i, certificate["tree"][i])
    return i


def move_step(certificate, rng):
    tree, i = certificate["tree"], some_step(certificate, rng)
    to = max(0, i + rng.choice([-9, -3, -2, -1, 1, 2, 3, 9]))
    tree.insert(to, tree.pop(i))
    return i, to


def rewrite(name, pattern, replacement):
    """A mutation that replaces one match of `pattern` in one step."""

    def mutation(certificate, rng):
        i = some_step(certificate, rng, pattern)
        step = certificate["tree"][i]
        if matches := list(re.finditer(pattern, step)):
            match = rng.choice(matches)
            step = step[: match.start()] + replacement(match[0], rng) + step[match.end() :]
        certificate["tree"][i] = step
        return i, step[:200]

    mutation.__name__ = name
    return mutation


NUMBER = r"-?\d+(/\d+)?"
TWINS = {"lower": "upper", "upper": "lower", "below": "above", "above": "below"}
TWINS |= {"under": "below", "over": "above", "let whole": "let sum", "let sum": "let whole"}
MUTATIONS = [
    change_bound,
    change_gap,
    add_claim,
    change_coordinate,
    change_coordinate,
    drop_step,
    drop_leaf,
    repeat_step,
    move_step,
    rewrite("wrong_sign", rf"(?<= ){NUMBER}(?=:)", lambda text, _: str(-Fraction(text))),
    rewrite("change_weight", rf"(?<= ){NUMBER}(?=:)", nudged),
    rewrite("change_end", rf"(?<= ){NUMBER}(?= |$)", nudged),
    rewrite("change_coefficient", rf"(?<=[absr,;=]){NUMBER}", nudged),
    rewrite(
        "change_index", r"(?<=[fpv])\d+", lambda text, rng: str(int(text) + rng.choice([-1, 1]))
    ),
    rewrite("change_factor", r"(?<=:)[a-z]", lambda _, rng: rng.choice("fpasbrz")),
    rewrite("drop_term", r" \S+:\S+", lambda *_: ""),
    rewrite("other_side", "|".join(TWINS), lambda text, _: TWINS[text]),
    rewrite("other_member", r"(?<=\d )[01]$", lambda text, _: str(1 - int(text))),
]


def mutants(certificate, label, mutations):
    rng = random.Random(label)
    for mutation in mutations:
        mutant = copy.deepcopy(certificate)
        yield f"{label}, {mutation.__name__} {mutation(mutant, rng)}", mutant


def solver(folder, models):
    """Gives fresh copies of certificates, without the digest that would expose an edit."""
    known = {}

    def certificate(name, *options):
        if (name, options) not in known:
            model, file = write(folder / f"{name}.blp", models[name]), folder / f"{len(known)}.json"
            execute(
                PROGRAM, "solve", model, "--global", "--jobs", 1, "--certificate", file, *options
            )
            known[name, options] = json.loads(file.read_text(encoding="utf-8"))
            del known[name, options]["digest"]
        return copy.deepcopy(known[name, options])

    return certificate


def with_tree(certificate, steps, bound=None):
    """A certificate of the same problem that claims only a bound, by steps with | between them."""
    kept = {k: v for k, v in certificate.items() if k not in ("witness", "enclosure", "local_tree")}
    bound = bound or ("inf" if certificate["sense"] == "maximize" else "-inf")
    return kept | {"verdicts": {}, "bound": bound, "tree": steps.split("|")}
