"""The second checker on integer followers, several followers and a pessimistic leader."""

import json
from fractions import Fraction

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
    solver,
    with_tree,
)
from program import PROGRAM, ROOT, run

SHARED = ROOT.parent / "shared" / "data"
MODELS = {
    "integer": """leader: var u integer, >= 0, <= 10; minimize F: -u - 10*v;
follower: var v integer, >= 0, <= 5; minimize f: v;
subject to a: 20*v - 25*u <= 30; b: u + 2*v <= 10; c: 2*u - v <= 15; d: 2*u + 10*v >= 15;
""",
    "mixed": """leader: var k integer, >= 0, <= 4; maximize F: 3*k - q - 2*j;
follower: var q >= 0; var j integer, >= 0, <= 3; maximize f: 2*q + 5*j;
subject to room: q + 2*j <= 1 + k;
""",
    "game": """leader: var tax integer, >= 0, <= 6; maximize income: tax*(a + b);
follower east: var a >= 0; maximize gain: (9 - tax - a - b)*a;
follower west: var b binary; minimize loss: (tax - 2)*b; room: a + b <= 4;
""",
    "duals": """leader: var x >= 0, <= 2; minimize F: x - need.dual;
follower: var a >= 0; var on binary; minimize f: 3*a + on; need: a >= x + 1; cap: a <= 5*on;
""",
    "tie": """leader: var x >= 0, <= 1; minimize F: x + a;
follower: var a >= 0; var b >= 0; maximize f: a + b; room: a + b <= 1;
""",
    "rows": """leader: var x integer, >= 0, <= 3; maximize F: x - (a - 1)^2;
subject to low: a <= 2; free: x <= 5/2; full: a + b = x;
follower: var a integer, >= 0; var b integer, >= 0; maximize f: a + b; room: a + b <= x;
""",
    "independent": """leader: var x >= 0, <= 1; minimize F: a - x + b/4;
follower east: var a >= 0, <= 1; minimize f: x;
follower west: var b; minimize h: b; floor: b >= 2*x;
""",
    "strict": """leader: var x >= 0, <= 1; minimize F: x - 2*y;
follower: var y; minimize f: (y - x)^2;
""",
    "valley": """leader: var x >= 0, <= 1; minimize F: x + a;
follower: var a >= 0, <= 1; var b; minimize f: (a + b - x)^2;
""",
    "switch": """leader: var u >= -1, <= 1; minimize F: u^2 + v^2;
follower: var v >= 0, <= 1; minimize f: -u*v;
""",
    "ray": """leader: var x >= 0, <= 1; minimize F: x - a;
follower: var a >= 0; var b >= 0; minimize f: x; above: a + b >= 1;
""",
    "disc": """leader: var x >= 0, <= 1; minimize F: x - a;
follower: var a; var b; minimize f: x; disc: a^2 + b^2 <= 1;
""",
    # At x = 1, both ends are local minima of the follower, and y = 2 is its best reply.
    "concave": """leader: var x integer, >= 1, <= 2; minimize F: x + y;
follower: var y >= -1, <= 2; maximize f: x*y^2;
""",
    # The worst case of x is x, but no reply attains it.
    "hyperbola": """leader: var x >= 0, <= 1; minimize F: x - a;
follower: var a >= 0; var b >= 0; minimize f: x; above: a*b >= 1;
""",
}
WORST = ("--pessimistic",)
BRIEFLY = ("--time-limit", "0.2")
PROBLEMS = [
    ("integer",),
    ("mixed",),
    ("game",),
    ("duals",),
    ("tie", *WORST),
    ("tie", *WORST, "--slack", "1/2"),
    ("rows", *WORST),
    ("independent", *WORST),
]
FEASIBLE = {"bilevel_feasible": {"status": "proved"}}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solver(tmp_path_factory.mktemp("solved"), MODELS)


def verdict_line(certificate, status):
    return second(save(certificate), status=status).stdout.partition("\n")[0]


def covered_only(certificate):
    verdicts = {k: v for k, v in certificate["verdicts"].items() if k in OPTIMAL}
    return certificate | {"verdicts": verdicts}


def at_point(certificate, point, followers=None):
    """Claims only that the point is feasible."""
    certificate = certificate | {"verdicts": FEASIBLE}
    set_point(certificate, point)
    if followers:
        certificate["witness"]["followers"] = followers
    return certificate


@pytest.mark.parametrize("problem", PROBLEMS, ids=" ".join)
def test_proves_the_optimum_and_no_more(solved, problem):
    certificate = solved(*problem)
    assert second_reports([save(certificate)]) == [(OPTIMAL, set())]
    step = Fraction(-1 if certificate["sense"] == "maximize" else 1, 10**50)
    certificate["bound"] = str(Fraction(certificate["bound"]) + step)
    assert "FAILED bound: the tree proves only" in second(save(certificate), status=1).stdout


@pytest.mark.parametrize("problem", PROBLEMS, ids=" ".join)
def test_agrees_on_mutations(solved, problem):
    mutations = [m for m in MUTATIONS if m.__name__ != "change_coordinate"]
    accepted = judged_alike(
        list(mutants(covered_only(solved(*problem)), str(problem), mutations * 3))
    )
    assert accepted.count(False) > len(accepted) / 4


def test_prints_each_follower(solved):
    output = second("--print-model", save(solved("game")), status=0).stdout
    assert "follower 1:\n      var b integer\n" in output and "g1: - 4 + a + b <= 0" in output


# ---- A follower's own trees ----

# In "integer", v8 is the follower's value, and f4 is the row d: at u = 2 it needs v >= 2.
BEST = "model|lower v1 11/10 1:f4|lower v8 2 1:f0|leaf"
# In "mixed" at k = 4, the best reply is q = 1, j = 2. With the added row f5, v8 is the value.
OTHERS = "model|below v2 1|lower v8 -11 1:f0 2:f1|leaf|{}|leaf"
NO_MORE = "below v2 2|empty 1:f5|leaf|empty 1:f1"
# A name for v stands in the square of the added row too, which is then f8.
NAMED = (
    "let name 1*v1|model|lower v1 11/10 1:f5|below v1 2|lower v10 2 1:f0|upper v10 2 -1:f0"
    "|empty 1:f8|leaf|lower v9 2 1:f1|leaf"
)
STORED = [
    ("integer", True, ["2", "2"], "other_tree", NAMED),
    ("integer", False, ["2", "2"], "other_tree", NAMED.replace("|upper v10 2 -1:f0", "")),
    ("strict", True, ["1", "1"], "tree", "a void tree, which convexity does not need"),
    ("integer", True, ["2", "2"], "tree", BEST),
    ("integer", False, ["2", "3"], "tree", BEST),
    ("integer", False, ["2", "11/10"], "tree", BEST),
    ("integer", False, ["2", "1"], "tree", BEST),
    ("integer", False, ["3", "2"], "tree", BEST),
    ("integer", False, ["2", "2"], "tree", "model|leaf"),
    ("integer", False, ["2", "2"], "tree", BEST.removesuffix("|leaf")),
    ("integer", False, ["2", "2"], "tree", BEST.replace("model", "model|optimality")),
    ("integer", False, ["2", "2"], "tree", BEST.replace("model", "model|sum 1:r2")),
    ("integer", False, ["2", "2"], "tree", BEST.replace("model", "model|sum 1:zv1=2")),
    ("mixed", True, ["4", "1", "2"], "other_tree", OTHERS.format(NO_MORE)),
    ("mixed", False, ["4", "0", "2"], "other_tree", OTHERS.format(NO_MORE)),
    ("mixed", False, ["4", "3", "1"], "other_tree", OTHERS.format(NO_MORE)),
    ("mixed", False, ["4", "1", "2"], "other_tree", OTHERS.format("sum")),
    ("mixed", False, ["4", "1", "2"], "tree", OTHERS.format(NO_MORE)),
]


def test_agrees_on_the_trees_of_a_follower(solved):
    cases = [
        (
            f"{point} {steps}",
            at_point(solved(name), point, [{"follower": 0, key: steps.split("|")}]),
        )
        for name, _, point, key, steps in STORED
    ]
    assert judged_alike(cases) == [case[1] for case in STORED]


# In "concave", v4 is the follower's value, f1 holds x, and f2 and f3 are the ends of y.
MINIMIZERS = "model|optimality|lower v4 -4 1:f0|leaf"


def by_minimizers(certificate, point, steps, **more):
    stored = {"follower": 0, "minimizers_tree": steps.split("|"), **more}
    return at_point(certificate | {"bound": "-inf", "tree": []}, point, [stored])


def test_a_tree_over_the_best_replies_proves_the_best_one_alone(solved):
    certificate = solved("concave")
    honest = by_minimizers(certificate, ["1", "2"], MINIMIZERS)
    second(save(honest), status=0)
    run("check", "proof.json")
    for forged in (
        by_minimizers(certificate, ["1", "-1"], MINIMIZERS),
        by_minimizers(certificate, ["1", "-1"], MINIMIZERS.replace("-4", "-1")),
    ):
        second(save(forged), status=3)
        run("check", "proof.json", status=1)
    second(save(by_minimizers(certificate, ["1", "2"], MINIMIZERS, tree=["model"])), status=3)
    second(save(honest | {"pessimistic": True, "slack": "0"}), status=3)


@pytest.mark.parametrize(
    ("follower", "steps", "status"),
    [
        ("var y; minimize f: -y;", "model|optimality|empty 1:f2|leaf", 1),
        ("var y integer; minimize f: -y;", "model|empty 1:zv1=1*v1,1|leaf", 3),
        ("var y integer; minimize f: x*y^2;", "model|lower v2 0 1:f0|leaf", 0),
    ],
)
def test_a_tree_over_the_best_replies_needs_one_to_exist(tmp_path, follower, steps, status):
    model = f"leader: var x >= 1, <= 2; minimize F: x; follower: {follower}"
    certificate = solver(tmp_path, {"open": model})("open", *BRIEFLY)
    file = save(by_minimizers(certificate, ["1", "0"], steps))
    output = second(file, status=status).stdout
    assert ("not shown to have a best reply" in output) == (status == 3)
    assert first_accepts([file]) == [status == 0]


def test_an_integer_reply_needs_a_tree(solved):
    output = second(save(at_point(solved("integer"), ["2", "2"])), status=1).stdout
    assert "FAILED bilevel_feasible: no stored tree proves" in output


def test_every_follower_must_reply_best(solved):
    certificate = solved("game")
    tax, a, b = certificate["witness"]["coordinates"][:3]
    forged = at_point(
        certificate, [tax, str(Fraction(a) - 1), b], certificate["witness"]["followers"]
    )
    assert "FAILED bilevel_feasible: follower 0: " in second(save(forged), status=1).stdout
    assert (
        "follower 1: no stored" in second(save(at_point(certificate, [tax, a, b])), status=1).stdout
    )


# ---- The pessimistic leader ----


def test_the_verdict_names_its_problem(solved):
    line = verdict_line(solved("tie"), 0)
    assert "the certificate's flat form, with an optimistic leader" in line
    line = verdict_line(solved("tie", *WORST, "--slack", "1/2"), 0)
    assert "the certificate's flat form, with a pessimistic leader and the slack 1/2" in line


def test_an_optimistic_proof_does_not_pass_for_a_pessimistic_one(solved):
    forged = covered_only(solved("tie")) | {"pessimistic": True, "slack": "0"}
    # Its bound does hold for the worst case, but its point is not the worst case.
    assert second_reports([save(forged)]) == [({"bound"}, set())]
    run("check", "proof.json", status=1)
    assert "; not covered: bilevel_feasible, global_minimum" in verdict_line(forged, 0)
    verdict_line(forged | {"slack": "1/2"}, 1)
    forged["witness"]["of_game"] = True
    verdict_line(forged, 2)


def test_a_pessimistic_proof_holds_for_its_own_problem_alone(solved):
    certificate = solved("tie", *WORST)
    assert certificate["tree"][0] == "game"
    optimistic = {k: v for k, v in certificate.items() if k not in ("pessimistic", "slack")}
    tree = "|".join(certificate["tree"])
    duals = solved("duals") | {"pessimistic": True, "slack": "0"}
    forged = {
        "a witness of the game": optimistic,
        "a tree of the game": with_tree(optimistic, tree, "1"),
        "no marker": with_tree(certificate, tree.removeprefix("game|"), "1"),
        "no slack": optimistic | {"pessimistic": True},
        "a slack alone": solved("tie") | {"slack": "0"},
        "a negative slack": certificate | {"slack": "-1"},
        "another slack": solved("rows", *WORST) | {"slack": "1"},
        "format 2": certificate | {"format": 2},
        "duals": with_tree(duals, "model|leaf"),
        "rivals": with_tree(solved("game") | {"pessimistic": True, "slack": "0"}, "model|leaf"),
        "a slack for two": solved("independent", *WORST) | {"slack": "1"},
    }
    assert not any(judged_alike(list(forged.items())))


@pytest.mark.parametrize(("a", "status"), [("1", 0), ("1/2", 1), ("0", 1)])
def test_finds_the_worst_reply_of_a_quadratic_follower(solved, a, status):
    """The adversary's row is curved, and has no multiplier."""
    certificate = solved("valley", *WORST, *BRIEFLY) | {"verdicts": FEASIBLE, "bound": "-inf"}
    set_point(certificate, ["0", a, str(-Fraction(a)), "0", "0"])
    certificate["witness"] |= {"of_game": True, "follower_multipliers": False}
    second(save(certificate), status=status)


@pytest.mark.parametrize(("u", "status"), [("-1/2", 0), ("0", 3)])
def test_a_concave_adversary_is_covered_if_it_has_no_choice(solved, u, status):
    """At u = 0 every reply counts, and v = 0 is not the worst."""
    certificate = solved("switch", *WORST, *BRIEFLY) | {"verdicts": FEASIBLE, "bound": "-inf"}
    set_point(certificate, [u, "0", "0"])
    certificate["witness"] |= {"of_game": True, "follower_multipliers": False}
    second(save(certificate), status=status)


def test_a_reply_that_is_the_only_one_needs_no_game(solved):
    for name in ("strict", "integer", "mixed"):
        certificate = covered_only(solved(name)) | {"pessimistic": True, "slack": "0"}
        assert second_reports([save(certificate)]) == [(OPTIMAL, set())]
        run("check", "proof.json")


@pytest.mark.parametrize(
    ("name", "steps", "bound"),
    [
        ("ray", "upper v1 0 1:zv1=0;v2=1|lower v12 0 1:f0", "0"),  # polyhedra
        ("disc", "upper v1 -1 1:zv1=-1;v2=0|lower v8 1 1:f0", "1"),  # a bounded box
        ("strict", "lower v4 -2 1:f0 1:f3 1:zv2=1*v0 1:s1*v1,-1*v0,-1", "-2"),  # a definite Hessian
    ],
)
def test_a_bound_of_the_game_holds_if_its_maxima_are_attained(solved, name, steps, bound):
    certificate = solved(name, *BRIEFLY) | {"pessimistic": True, "slack": "0"}
    file = save(with_tree(certificate, f"game|model|{steps}|leaf", bound))
    assert second_reports([file]) == [({"bound"}, set())] and first_accepts([file]) == [True]


def test_a_bound_of_the_game_proves_nothing_otherwise(solved):
    certificate = solved("hyperbola", *BRIEFLY) | {"pessimistic": True, "slack": "0"}
    steps = "game|model|upper v1 0 1:zv1=1/2*v1;v2=2*v2|empty 1:f3|leaf"
    output = second(save(with_tree(certificate, steps, "inf")), status=3).stdout
    assert "not covered bound: the worst replies are not shown to be attained" in output
    run("check", "proof.json", status=1)


# ---- What the exit status means ----


def test_a_bound_that_says_nothing_is_no_proof(solved):
    for name in ("integer", "mixed"):
        assert "nothing is proved" in verdict_line(with_tree(solved(name), "model|leaf"), 3)


def test_damaged_followers_are_refused(solved):
    certificate = solved("game")
    files = []
    for old, new in [
        ("flat 2", "flat 1"),
        ("follower 1 1", "follower 1 2"),
        ("follower 1 ", "follower 2 "),
    ]:
        files.append(
            save(
                certificate | {"flat": certificate["flat"].replace(old, new)}, f"{len(files)}.json"
            )
        )
    for followers in (
        {},
        [1],
        [{}],
        [{"follower": 2}],
        [{"follower": 1}] * 2,
        [{"follower": 1, "tree": [1]}],
    ):
        witness = certificate["witness"] | {"followers": followers}
        files.append(save(certificate | {"witness": witness}, f"{len(files)}.json"))
    assert second(*files, status=2).stdout == ""
    assert not any(first_accepts(files))


@pytest.mark.skipif(not SHARED.is_dir(), reason="the users' files in ../shared are absent")
def test_the_users_files():
    faults = SHARED / "faults"
    second(faults / "vacuous.certificate.json", status=3)
    edited = json.loads((faults / "edited_model.certificate.json").read_text(encoding="utf-8"))
    assert "about the certificate's flat form" in verdict_line(edited, 0)
    for model in ("mibs/2AP05-1.mps", "mibs/K5010W01.KNP.mps", "field/security_game.blp"):
        execute(
            PROGRAM, "solve", SHARED / model, "--global", "--jobs", 1, "--certificate", "c.json"
        )
        assert second_reports(["c.json"]) == [(OPTIMAL, set())]
