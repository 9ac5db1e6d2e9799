"""Trees written by hand for the rules of format 3. Both checkers must judge each as stated here."""

import pytest
from checkers import judged_alike, solver, with_tree

MODELS = {
    # v0 to v2 are k, c and y, and v6 is phi. f5 is the row g0, cap. The next are v7 and f8.
    "half": """leader: var k integer, >= 0, <= 3; var c >= 0, <= 1; minimize F: k + c + y;
follower: var y binary; maximize f: y; subject to cap: 2*y <= 1 + k;
""",
    # v0 to v2 are x, a and b, and v5 is phi. f3 and f4 are the rows g0 and g1.
    "rivals": """leader: var x >= 0, <= 1; minimize F: x + a + b;
follower east: var a >= 0; maximize gain: (9 - x - a - b)*a;
follower west: var b >= 0; maximize profit: (9 - x - a - b)*b;
""",
    # v1 to v5 are a to e, and v9 is phi. f3 to f5 are the rows.
    "blocks": """leader: var x >= 1, <= 4; minimize F: x;
follower: var a; var b; var c; var d; var e; minimize f: (c - d)^2 + e^2 - a - b;
subject to left: a^2 <= x; right: b^2 <= x; link: b + e <= 9;
""",
    # v0 to v2 are x, a and b. f3 is the equality g0, and f4 the row g1.
    "balance": """leader: var x >= 0, <= 1; minimize F: x;
follower: var a; var b; minimize f: a; subject to total: a + b = x; floor: a >= b;
""",
}

# Each case is a model, whether the tree stands, its steps, and perhaps a bound to be proved.
CASES = {
    "scope": [
        ("half", True, "model|below v1 1/2|sum 1:b-1*v1,1/2|upper v1 1/2 1:f8|leaf|leaf"),
        ("half", False, "model|below v1 1/2|sum 1:b-1*v1,1/2|leaf|upper v1 1/2 1:f8|leaf"),
        ("half", False, "model|below v1 1/2|sum 1:b-1*v1,1/2|leaf|sum|upper v1 1/2 1:f8|leaf"),
        ("half", True, "model|sum 1:f5|below v1 1/2|leaf|sum 1:f8|leaf"),
        ("half", False, "model|below v1 1/2|let sum 1*v1|leaf|below v7 0|leaf|leaf"),
        (
            "half",
            False,
            "model|below v1 1/2|let sum 1|leaf|let sum 1*v3|lower v7 1 1:b1*v7,-1|leaf",
        ),
        ("half", False, "model|below v1 0|let whole 1*v0|leaf|let sum 1|let whole 1*v7|leaf"),
        ("half", False, "model|lemma lower v1|sum 1:f5|leaf|sum 1:f8|leaf"),
        ("half", True, "model|below v1 -1|sum junk|sum 1:f8|leaf|leaf"),
    ],
    "whole": [
        ("half", True, "model|let whole 2*v0,-1*v2,3|below v7 1/2|leaf|sum 1:b1*v7,-1|leaf"),
        ("half", False, "model|let sum 2*v0,-1*v2,3|below v7 1/2|leaf|sum 1:b1*v7,-1|leaf"),
        ("half", True, "let whole 1*v0*v2|model|let whole 1/2*v7,1/2*v7,0*v1|leaf"),
        ("half", False, "model|let whole 1*v1|leaf"),
        ("half", False, "model|let whole 1*v3|leaf"),
        ("half", False, "model|let whole 1/2*v0|leaf"),
        ("half", False, "model|let whole 1*v0,1/2|leaf"),
        ("half", False, "model|let sum 1*v0|let whole 1*v7|leaf"),
    ],
    "open ends": [
        ("half", True, "model|under v1 0|empty|leaf|leaf"),
        ("half", False, "model|below v1 0|empty|leaf|leaf"),
        ("half", True, "model|over v1 1|empty|leaf|leaf"),
        ("half", False, "model|over v1 1|leaf|above v1 1|empty|leaf|leaf"),
        ("balance", True, "model|over v2 0|below v1 0|empty 1:f4|leaf|leaf|leaf"),
        ("balance", False, "model|above v2 0|below v1 0|empty 1:f4|leaf|leaf|leaf"),
        ("balance", False, "model|over v2 0|leaf|above v2 0|below v1 0|empty 1:f4|leaf|leaf|leaf"),
        ("balance", False, "model|under v2 1|above v2 0|below v1 0|empty 1:f4|leaf|leaf|leaf"),
        ("balance", False, "model|over v2 -1|above v2 0|below v1 0|empty 1:f4|leaf|leaf|leaf"),
        ("balance", True, "model|over v2 0|above v2 0|below v1 0|empty 1:f4|leaf|leaf|leaf|leaf"),
        ("half", True, "model|under v0 2|sum 1:b-1*v0,1|leaf|sum 1:b1*v0,-2|leaf"),
        ("half", False, "model|under v0 2|leaf|sum 1:b1*v0,-3|leaf"),
        ("half", True, "model|over v0 1|sum 1:b1*v0,-2|leaf|sum 1:b-1*v0,1|leaf"),
        ("half", False, "model|over v0 1|leaf|sum 1:b-1*v0|leaf"),
    ],
    "lemmas": [
        ("half", True, "model|lemma lower v6|lower v6 0 1:f0|leaf|leaf", "0"),
        ("half", False, "model|lemma lower v6|lower v6 0 1:f0|leaf", "0"),
        ("half", False, "model|lemma lower v6|below v0 0|lower v6 0 1:f0|leaf|leaf", "0"),
        ("half", False, "model|lemma lower v6|above v0 0|lower v6 1 1:f0|leaf|leaf|leaf", "0"),
        ("half", False, "model|lemma upper v6|lower v6 0 1:f0|leaf|leaf", "0"),
        ("half", False, "model|lemma lower v0|lower v6 0 1:f0|leaf|leaf", "0"),
        ("half", False, "model|lemma lower v6|lemma lower v0|lower v6 0 1:f0|leaf|leaf|leaf", "0"),
        ("half", True, "model|lemma lower v0|leaf|lower v6 0 1:f0|leaf", "0"),
        ("half", False, "model|lemma lower v7|leaf|leaf"),
        ("half", False, "model|lemma lower v0|optimality|leaf|leaf"),
        ("half", True, "model|lemma lower v0|leaf|optimality|leaf"),
        (
            "half",
            True,
            "model|below v0 0|above v2 0|lemma lower v1|empty 1:f5|leaf|empty|leaf|leaf|leaf",
        ),
        ("half", False, "model|lemma lower v1|over v1 0|leaf|leaf|below v1 0|empty|leaf|leaf"),
        ("half", False, "model|lemma upper v1|under v1 1|leaf|leaf|above v1 1|empty|leaf|leaf"),
        (
            "balance",
            True,
            "model|over v2 0|lemma lower v1|over v1 0|leaf|empty 1:f4|leaf"
            "|below v1 0|empty|leaf|leaf|leaf",
        ),
    ],
    "parts": [
        ("blocks", True, "model|optimality v1|lower v11 0 1:b1*v11|leaf"),
        ("blocks", False, "model|optimality|lower v11 0 1:b1*v11|leaf"),
        ("blocks", True, "model|optimality v3,v4 v2,v5 v1|sum 1:p6|leaf"),
        ("blocks", False, "model|optimality v2|leaf"),
        ("blocks", False, "model|optimality v3|leaf"),
        ("blocks", False, "let name 1*v3,-1*v4|model|optimality v3|leaf"),
        ("blocks", False, "model|optimality v1 v1|leaf"),
        ("blocks", False, "model|optimality v1,v1|leaf"),
        ("blocks", False, "model|optimality v0|leaf"),
        ("blocks", False, "model|optimality v1,|leaf"),
        ("rivals", True, "model|optimality v1|sum 1:f8|leaf"),
        ("rivals", True, "model|optimality v1,v2|sum -1:f6 1:f7|leaf"),
        ("half", True, "model|optimality|sum 1:f10 1:p2|leaf"),
        ("half", False, "model|optimality|sum 1:f11|leaf"),
        ("half", True, "model|optimality v2|leaf"),
    ],
    "replies": [
        ("half", True, "model|above v0 0|lower v2 1 1:zv2=1|leaf|leaf"),
        ("half", False, "model|sum 1:zv2=1|leaf"),
        ("half", False, "model|sum 1:zv2=1/2|leaf"),
        ("half", False, "model|sum 1:r1/2|leaf"),
        ("half", False, "model|above v0 0|sum 1:zv2=1*v1|leaf|leaf"),
        ("half", False, "model|above v0 0|leaf|sum 1:zv2=1|leaf"),
        ("half", False, "model|sum 1:zv2=0;v2=0|leaf"),
        ("half", False, "model|sum 1:zv0=0|leaf"),
        ("half", False, "model|sum 1:zv2=0;v0=0|leaf"),
        ("half", False, "model|sum 1:z|leaf"),
        ("rivals", True, "model|sum 1:zv1=2 1:zv2=1*v1|leaf"),
        ("rivals", False, "model|sum 1:zv1=2;v2=2|leaf"),
        ("rivals", False, "model|sum 1:r2;2|leaf"),
        ("rivals", False, "model|sum 1:zv1=2;g1=0*f4|leaf"),
        ("blocks", False, "let name 1*v1|model|sum 1:zv1=2|leaf"),
        ("blocks", True, "let name 1*v3,-1*v4|model|above v10 1|empty 1:zv3=1*v4|leaf|leaf"),
    ],
    "multiples of facts": [
        ("balance", True, "model|sum 1:zv1=2*v1,-1/2*v0;v2=2*v2,-1/2*v0;g0=2*f3;g1=2*f4|leaf"),
        ("balance", False, "model|sum 1:zv1=2*v1,-1/2*v0;v2=2*v2,-1/2*v0;g1=2*f4|leaf"),
        ("balance", True, "model|sum 1:zv1=1*v1,1;v2=1*v2,-1;g1=1*f4|leaf"),
        ("balance", False, "model|sum 1:zv1=1*v1,1;v2=1*v2,-1|leaf"),
        ("balance", False, "model|sum 1:zv1=1*v1,-1;v2=1*v2,1;g1=1*f4|leaf"),
        ("balance", False, "model|sum 1:zv1=1*v2;v2=1*v1;g1=-1*f4|leaf"),
        ("balance", False, "model|sum 1:zv1=0;v2=0;g0=1*f1|leaf"),
        ("balance", False, "model|sum 1:zv1=1*v1,1;v2=1*v2,-1;g1=1*f4;g1=1*f4|leaf"),
        ("balance", False, "model|sum 1:zv1=1*v1,1;v2=1*v2,-1;g1=1*f5|leaf"),
        ("balance", False, "model|sum 1:zg1=1*f4|leaf"),
        ("blocks", False, "model|sum 1:zv3=0;g0=1*f3|leaf"),
    ],
}


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return solver(tmp_path_factory.mktemp("solved"), MODELS)


@pytest.mark.parametrize("topic", CASES)
def test_agrees_on_each_rule(solved, topic):
    cases = CASES[topic]
    accepted = judged_alike([(c[2], with_tree(solved(c[0]), *c[2:])) for c in cases])
    assert [case for case, ok in zip(cases, accepted, strict=True) if case[1] != ok] == []
