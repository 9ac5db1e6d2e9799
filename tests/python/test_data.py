"""Sets and params from dicts, arrays, pandas objects and files."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import bicert

pd = pytest.importorskip("pandas")

SUM = """set S; param a {S}; param b {S} default 0; param k default 1;
leader: minimize F: k * sum {s in S} a[s]*y[s];
follower: var y {S}; minimize f: sum {s in S} (y[s] - b[s])^2;
"""
MATRIX = """set R := {'p', 'q'}; param c {R, 1..2};
leader: minimize F: y; follower: var y; minimize f: (y - c['p',2] - 10*c['q',1])^2;
"""
NAMES = ["north", "o'clock, south"]
FRAME = pd.DataFrame({"s": NAMES, "a": [1.234, 2.0], "b": [1000, 3]})


@pytest.mark.parametrize(
    "data",
    [
        {
            "a": dict(zip(NAMES, [1.234, 2], strict=True)),
            "b": dict(zip(NAMES, [1000, 3], strict=True)),
        },
        {"a": np.array([1.234, 2]), "b": [1000, Fraction(6, 2)], "S": NAMES},
        {"S": FRAME["s"], "a": FRAME.set_index("s")["a"], "b": FRAME["b"].to_numpy()},
        FRAME,
        FRAME.set_index("s"),
        [FRAME.set_index("s")["a"], {"b": FRAME.set_index("s")["b"]}],
    ],
)
def test_every_form_gives_one_result(data):
    model = pickle.loads(pickle.dumps(bicert.Model(SUM, data=data)))
    result = bicert.solve(model)
    assert result.F == 1240 and list(result.y) == [1000, 3]
    assert bicert.check(result.certificate, model=model)


@pytest.mark.parametrize(
    "c",
    [
        np.array([[1, 2], [3, 4]]),
        {("p", 1): 1, ("p", 2): 2, ("q", 1): 3, ("q", 2): 4},
        {"p": {1: 1, 2: 2}, "q": {1: 3, 2: 4}},
        pd.DataFrame([[3, 4], [1, 2]], index=["q", "p"], columns=[1, 2]),
    ],
)
def test_two_subscripts(c):
    assert bicert.solve(bicert.Model(MATRIX, data={"c": c})).F == 32


def test_files_and_params(tmp_path):
    (tmp_path / "m.blp").write_text(SUM)
    FRAME.to_csv(tmp_path / "d.csv", index=False)
    model = bicert.Model.load(tmp_path / "m.blp", {"k": 2}, data=tmp_path / "d.csv")
    assert model.name == "m" and bicert.solve(model).F == 2480
    thirds = {"S": [1], "a": [Fraction(1, 3)], "b": {1: 3}}
    assert bicert.solve(bicert.Model(SUM, params=thirds)).bound == 1


@pytest.mark.parametrize(
    "data, words",
    [
        ({"aa": [1]}, "no set or param named 'aa'"),
        ({"S": NAMES, "a": [1, 2, 3]}, "'a' needs 2 values"),
        ({"S": NAMES, "a": [1, float("nan")]}, "a"),
        ({"S": 3}, "is a set"),
        ("missing.csv", "missing.csv"),
    ],
)
def test_bad_data_is_named(data, words):
    with pytest.raises(bicert.InputError, match=words):
        bicert.Model(SUM, data=data)
