"""verify/second_checker.py and `bicert check` must agree on every claim that both cover."""

import copy
import json
import math
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest
from checkers import (
    MUTATIONS,
    OPTIMAL,
    execute,
    first_accepts,
    judged_alike,
    mutants,
    save,
    second,
    second_reports,
    set_point,
)
from program import IRRATIONAL, PROGRAM, ROOT, SUPPLY, run, write

STORED = sorted((ROOT / "proofs" / "certificates").rglob("*.json"))

MODELS = {
    "linear": """leader: var x >= 0, <= 10; minimize F: x - 4*y;
follower: var y >= 0; minimize f: y;
subject to a: x + y >= 3; b: y <= 2*x; c: 2*x + y <= 12; d: 3*x - 2*y <= 4;
""",
    "quadratic": """leader: var x >= 0; minimize F: (x - 5)^2 + (2*y + 1)^2;
follower: var y >= 0; minimize f: (y - 1)^2 - 1.5*x*y;
subject to a: 3*x - y >= 3; b: x - 0.5*y <= 4; c: x + y <= 7;
""",
    "duals": """leader: var bid >= 0, <= 50; minimize loss: 10*own - balance.dual*own;
follower: var own >= 0, <= 8; var cheap >= 0, <= 5; var dear >= 0, <= 20;
minimize cost: bid*own + 20*cheap + 30*dear; subject to balance: own + cheap + dear = 10;
""",
    "integer": """leader: var k integer, >= 0, <= 9; var j integer, >= 0, <= 9;
minimize F: 2*k + j - 7*y;
follower: var y >= 0; maximize f: y;
subject to a: 2*y <= 3*k + j; b: 3*y + 2*k + 2*j <= 20; c: 2*j <= k;
""",
    "maximize": SUPPLY,
    "curved": """leader: var x >= 1, <= 4; minimize F: x + y;
follower: var y >= -3, <= 3; minimize f: -y; subject to disc: y^2 <= x;
""",
    "infeasible": """leader: var x >= 0, <= 1; minimize F: x; subject to c: y >= 2;
follower: var y; minimize f: (y - x)^2;
""",
    "concave": """leader: var x >= 0, <= 1; minimize F: x + y^2;
follower: var y >= -1, <= 2; minimize f: -y^2 - x*y;
""",
    "irrational": IRRATIONAL,
    "exponential": """leader: var x >= 0, <= 1; minimize F: exp(x) + y;
follower: var y; minimize f: (y - x)^2;
""",
}
COVERED = dict.fromkeys(MODELS, OPTIMAL) | {
    "infeasible": {"bound", "infeasible"},
    "concave": {"bound"},
    "irrational": {"bound"},
    "exponential": set(),
}
POLYNOMIAL = [name for name in MODELS if COVERED[name]]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """Gives a fresh copy of a model's certificate, without the digest that would expose an edit."""
    folder, known = tmp_path_factory.mktemp("solved"), {}

    def certificate(name):
        if name not in known:
            model, file = write(folder / f"{name}.blp", MODELS[name]), folder / f"{name}.json"
            options = ["--global", "--jobs", 1, "--certificate", file]
            run("solve", model, *options, status=int(name == "infeasible"))
            known[name] = json.loads(file.read_text(encoding="utf-8"))
            del known[name]["digest"]
        return copy.deepcopy(known[name])

    return certificate


def bare(certificate):
    """Leaves out all that only `bicert check` reads, so that an edit is judged as mathematics."""
    kept = {k: v for k, v in certificate.items() if k not in ("digest", "local_tree", "better")}
    witness = kept.pop("witness", None)
    kept.pop("enclosure", None)
    claims = {"infeasible"}
    if witness:
        n, m, p, q = map(int, kept["flat"].split("\n")[1].split()[1:])
        start = n + m + (m + p + 2 * q if "lambda" in witness else 0)
        point = witness["coordinates"][: n + m]
        point += witness["coordinates"][start : start + q * witness["follower_multipliers"]]
        if all(isinstance(coordinate, str) for coordinate in point):
            set_point(kept, point)
            claims = OPTIMAL
    kept["verdicts"] = {
        key: {"status": "proved"}
        for key, verdict in certificate["verdicts"].items()
        if key in claims and verdict["status"] == "proved"
    }
    return kept


# ---- Whole certificates ----


@pytest.mark.parametrize("name", MODELS)
def test_proves_what_it_covers_and_names_the_rest(solved, name):
    certificate = solved(name)
    file = save(certificate)
    run("check", file)
    output = second(file, status=0 if COVERED[name] else 3).stdout
    assert set(re.findall(r"^  proved (\w+):", output, re.M)) == COVERED[name]
    claimed = {k for k, v in certificate["verdicts"].items() if v["status"] != "undecided"}
    named = ", ".join(re.findall(r"^  not covered (.*?):", output, re.M)).split(", ")
    assert claimed - COVERED[name] <= set(named)
    assert not COVERED[name] & set(named)


@pytest.mark.parametrize("name", POLYNOMIAL)
def test_agrees_on_mutations(solved, name):
    certificate = bare(solved(name))
    rounds = 4 if len(certificate["tree"]) < 500 else 1
    accepted = judged_alike([(name, certificate), *mutants(certificate, name, MUTATIONS * rounds)])
    assert accepted[0]
    assert accepted.count(False) > len(accepted) / 4


def test_agrees_on_stored_certificates():
    reports = second_reports(STORED)
    assert STORED and None not in reports
    assert [file for file, report in zip(STORED, reports, strict=True) if report[1]] == []
    covered = [file for file, report in zip(STORED, reports, strict=True) if report[0]]
    if covered:
        assert all(first_accepts(covered))


def test_agrees_on_mutations_of_stored_certificates():
    cases = []
    for file in STORED:
        certificate = json.loads(file.read_text(encoding="utf-8"))
        polynomial = not re.search(r"^let t\d+ = [a-z]|\^-", certificate.get("flat", ""), re.M)
        if "flat" in certificate and certificate.get("tree") and polynomial:
            # A long tree takes its share of the time with one mutation.
            count = 4 if file.stat().st_size < 30_000 else 1
            chosen = random.Random(file.name).sample(MUTATIONS, count)
            cases += mutants(bare(certificate), file.name, chosen)
    if not cases:
        pytest.skip("no stored certificate has a tree of a polynomial model")
    judged_alike(cases)


@pytest.mark.parametrize("name", [name for name in MODELS if COVERED[name] == OPTIMAL])
def test_rejects_a_bound_just_past_the_optimum(solved, name):
    certificate = solved(name)
    step = Fraction(-1 if certificate["sense"] == "maximize" else 1, 10**50)
    certificate["bound"] = str(Fraction(certificate["bound"]) + step)
    run("check", save(certificate), status=1)
    assert "FAILED bound: the tree proves only" in second("proof.json", status=1).stdout


def test_states_only_what_it_checked(solved):
    certificate = solved("maximize")
    certificate["name"] = certificate["verdicts"]["global_minimum"]["reason"] = "F = 1000"
    certificate["verdicts"]["x\n  proved forged"] = {"status": "proved"}
    certificate["verdicts"]["bound"] = {"status": "proved"}
    output = second("--print-model", save(certificate), status=0).stdout
    assert "F <= 81/2 (about 40.5)" in output and "with F = 81/2" in output
    assert "gap = 1/1000000" in output and "F = 1000" not in output
    assert "\n  proved forged" not in output
    assert "var price" in output and "g0: - 6 + order <= 0" in output
    assert "is trusted" in output and "`bicert check` proves that the two forms agree" in output


def test_exit_status_of_several_files(solved):
    good, uncovered = save(solved("linear"), "good.json"), save(solved("exponential"), "none.json")
    bad = save(solved("linear") | {"bound": "0"}, "bad.json")
    second(good, uncovered, status=0)
    second(bad, good, status=1)
    second(good, "missing.json", status=2)


def test_format_1_has_no_flat_form(solved):
    assert "no flat form" in second(save(solved("linear") | {"format": 1}), status=3).stdout


def test_finds_multipliers_itself(solved):
    certificate = bare(solved("linear"))
    set_point(certificate, certificate["witness"]["coordinates"][:2])
    assert second_reports([save(certificate)]) == [(OPTIMAL, set())]


@pytest.mark.parametrize(
    ("name", "point", "line"),
    [
        ("linear", ["3", "3"], "FAILED bilevel_feasible: y is no KKT point"),
        ("linear", ["11", "4"], "FAILED bilevel_feasible: the point breaks row"),
        ("integer", ["1/2", "0", "3/4"], "FAILED bilevel_feasible: the integer variable"),
        ("concave", ["0", "0"], "not covered bilevel_feasible"),
        ("concave", ["0", "-1"], "not covered bilevel_feasible"),
    ],
)
def test_never_proves_a_point_that_is_not_feasible(solved, name, point, line):
    certificate = bare(solved(name)) | {"verdicts": {"bilevel_feasible": {"status": "proved"}}}
    set_point(certificate, point)
    run("check", save(certificate), status=1)
    assert line in second("proof.json").stdout


# ---- Trees written by hand, for the rules that a search seldom meets ----

# In "maximize", v0 to v4 are price, order, two multipliers and phi; f1 and f2 bound the price.
# In "integer", v0 is k, in [0, 9]. In "curved", v0 is x in [1, 4] and v1 is y, with y^2 <= x.
TREES = [
    ("maximize", True, ""),
    ("maximize", False, "leaf"),
    ("maximize", False, "model"),
    ("maximize", False, "model|leaf|leaf"),
    ("maximize", False, "model|model|leaf"),
    ("maximize", False, "model|optimality|optimality|leaf"),
    ("maximize", False, "model|leaf "),
    ("maximize", False, "let log v0|model|leaf"),
    ("maximize", False, "model|let pi|leaf"),
    ("maximize", True, "let pi|model|lower v5 3|upper v5 22/7|leaf"),
    ("maximize", True, "model|let sum 1*v0,2|lower v05 02 1:f5|leaf"),
    ("maximize", False, "model|let sum 1*v5|leaf"),
    ("maximize", True, "model|below v0 1|sum|leaf|leaf"),
    ("maximize", False, "model|below v0 1|optimality|leaf|leaf"),
    ("maximize", True, "model|below v0 1|leaf|sum|optimality|leaf"),
    ("maximize", True, "model|below v0 -1|empty junk|lower v0 5 junk|leaf|leaf"),
    ("maximize", False, "model|below v0 -1|lower v9 5|leaf|leaf"),
    ("maximize", False, "model|below v0 -1|leaf|empty|leaf"),
    ("maximize", False, "model|below v0 20|leaf|above v0 21|leaf|empty|leaf"),
    ("maximize", False, "model|above v0 0|leaf|lower v0 1|leaf"),
    ("maximize", False, "model|above v0 5|leaf|lower v0 5 1:b1*v0,-5|leaf"),
    ("maximize", False, "model|below v0 1/0|leaf|leaf"),
    ("maximize", False, "model|sum -1:f1|leaf"),
    ("maximize", False, "model|sum 0:a1|leaf"),
    ("maximize", True, "model|sum -1:f0:a1*v2:f1:s1*v3|leaf"),
    ("maximize", False, "model|sum 1:f1:f1:f1:f1:f1|leaf"),
    ("maximize", False, "model|sum 1|leaf"),
    ("maximize", True, "model|sum 1:b1*v2*v2|leaf"),
    ("maximize", False, "model|sum 1:b1*v2*v2*v2|leaf"),
    ("maximize", True, "model|below v0 0|lower v0 -1 -1:b1*v0*v2|leaf|leaf"),
    ("maximize", False, "model|sum 1:lv0;1;0;0;0;0|leaf"),
    ("maximize", True, "model|sum 1:r6 1:r1*v1 1:r3/10*v0|leaf"),
    ("maximize", False, "model|sum 1:r7|leaf"),
    ("maximize", False, "model|sum 1:r1*v0|leaf"),
    ("maximize", False, "model|sum 1:r1;1|leaf"),
    ("maximize", False, "model|optimality|either 0 2|leaf|leaf"),
    ("maximize", True, "model|optimality|either 0 1|upper v0 21 -1:f3|leaf|leaf"),
    ("maximize", False, "model|optimality|either 0 1|leaf|upper v0 21 -1:f3|leaf"),
    ("integer", True, "model|above v0 2|lower v0 3 1:b1*v0,-3|leaf|leaf"),
    ("integer", False, "model|above v0 2|leaf|upper v0 1 1:b-1*v0,1|leaf"),
    ("integer", True, "model|below v0 5/2|upper v0 2 1:b-1*v0,2|leaf|lower v0 3 1:b1*v0,-3|leaf"),
    ("integer", False, "model|lower v0 1/2 1:f1|leaf"),
    ("integer", False, "model|upper v0 17/2 1:f2|leaf"),
    ("curved", True, "model|optimality|either 4 0|upper v6 1 1:f10|leaf|leaf"),
    ("curved", False, "model|optimality|sum 1:f11|leaf"),
    ("curved", False, "model|optimality|lower v6 1|leaf"),
    ("curved", True, "let name 1*v1|model|optimality|sum 1:r1 1:p4|leaf"),
    ("curved", False, "let name 1*v1|model|sum 1:r2|leaf"),
    ("curved", False, "let name 1*v1|model|sum 1:r1*v0|leaf"),
]


def test_agrees_on_each_rule_of_a_tree(solved):
    cases = []
    for name, _, steps in TREES:
        certificate = bare(solved(name))
        bound = "inf" if certificate["sense"] == "maximize" else "-inf"
        tree = steps.split("|") if steps else []
        cases.append((steps, certificate | {"verdicts": {}, "bound": bound, "tree": tree}))
    accepted = judged_alike(cases)
    assert [tree for tree, ok in zip(TREES, accepted, strict=True) if tree[1] != ok] == []


# ---- Damaged and absurd files ----


def with_steps(*steps):
    return lambda c: json.dumps(c | {"tree": [c["tree"][0], *steps, *c["tree"][1:]]})


def with_fields(**fields):
    return lambda c: json.dumps(c | fields)


def with_text(text):
    return lambda c: json.dumps(c)[:-1] + f", {text}}}"


def with_objective(lets, term):
    def edit(c):
        lines = "".join(f"let t{i} = {definition}\n" for i, definition in enumerate(lets))
        flat = c["flat"].replace("minimize leader ", f"{lines}minimize leader {term} ")
        return json.dumps(c | {"flat": flat})

    return edit


def dense(v):
    return ",".join("1" + f"*v{v}" * i + f"*v{v + 1}" * j for i in range(16) for j in range(16))


DAMAGED = {
    "empty": lambda c: "",
    "cut short": lambda c: json.dumps(c)[:-40],
    "no object": lambda c: "[]",
    "key twice": with_text('"bound": "0"'),
    "not a number": with_text('"other": NaN'),
    "format": with_fields(format=4),
    "sense": with_fields(sense="maximize"),
    "bound": with_fields(bound="1/0"),
    "bound as a list": with_fields(bound=[]),
    "step as a number": with_fields(tree=[1]),
    "status": with_fields(verdicts={"global_minimum": {"status": "sure"}}),
    "witness": with_fields(witness={"coordinates": ["1"]}),
    "coordinates": lambda c: json.dumps(c).replace('"coordinates": [', '"coordinates": ["1", '),
    "flat": with_fields(flat="flat 1\n"),
    "symbol": with_objective([], "+t0"),
    "multiplier without duals": with_objective([], "+v2"),
}
ABSURD = {
    "nesting": with_text('"other": ' + "[" * 16 + "]" * 16),
    "deep nesting": with_text('"other": ' + "[" * 500_000 + "]" * 500_000),
    "exponent": with_fields(bound="-1e999999999999"),
    "digits": with_fields(gap="9" * 1_000_000),
    "digits in a step": with_steps(f"lower v0 -{'9' * 20_001}"),
    "degree": with_steps("sum 1:s1" + "*v0" * 33),
    "long monomial": with_steps("sum 1:s1" + "*v0" * 100_000),
    "product": with_steps(f"sum 1:f0:a{dense(0)}:a{dense(2)}:a{dense(4)}"),
    "depth": with_steps(*["below v0 1"] * 10_001),
    "sizes": lambda c: json.dumps(c).replace("sizes 1 1", "sizes 1 99999999999"),
    "power": with_objective([], "+v0^1000000000"),
    "tower": with_objective(["+2 +v0", *(f"+1 +t{i}^64" for i in range(50))], "+t50"),
    "tower of numbers": with_objective(["+3", *(f"+t{i}^64" for i in range(50))], "+t50"),
}


@pytest.mark.parametrize("name", DAMAGED | ABSURD)
def test_both_refuse(solved, name):
    file = write("proof.json", (DAMAGED | ABSURD)[name](solved("linear")))
    done = second(file, status=2)
    assert done.stdout == "" and done.stderr.startswith("proof.json: refused: ")
    assert len(done.stderr) < 300
    assert name in DAMAGED or name == "sizes" or "limit" in done.stderr
    assert execute(PROGRAM, "check", file).returncode in (1, 2)


def test_both_refuse_a_huge_file():
    with Path("huge.json").open("wb") as file:
        file.truncate(5 << 30)
    assert "limit" in second("huge.json", status=2).stderr
    run("check", "huge.json", status=2)


def test_a_value_of_any_type_anywhere_gives_no_traceback(solved):
    certificate, files = solved("duals"), []
    for path in [[key] for key in certificate] + [
        ["witness", "coordinates"],
        ["witness", "coordinates", 0],
        ["witness", "follower_multipliers"],
        ["verdicts", "global_minimum"],
        ["verdicts", "global_minimum", "status"],
        ["tree", 1],
    ]:
        for value in (None, True, -1, math.pi, "", "\ud800", [], [[]], {}, {"": {}}):
            parent = mutant = copy.deepcopy(certificate | {"tree": ["model", "leaf"]})
            for key in path[:-1]:
                parent = parent[key]
            parent[path[-1]] = value
            files.append(save(mutant, f"{len(files)}.json"))
    second(*files, status=1)
