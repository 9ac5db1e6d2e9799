"""The Python package, as installed or from PYTHONPATH=build/python."""

import json
import pickle
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import bicert

ROOT = Path(__file__).resolve().parents[2]

# With a = 1 the zero is x = y = lambda / (1 + 2 lambda), and the solution is x = y = a/2.
PENALTY = """param a := 1;
leader: var x; minimize F: x^2 + y^2;
follower: var y; minimize f: (x + y - a)^2;
"""

# At 10,000 digits and with this tolerance, it would run for minutes.
ENDLESS = """leader: var x {1..12}; minimize F: sum {i in 1..12} (exp(x[i]) + sin(x[i] * y[i]));
follower: var y {1..12}; minimize f: sum {i in 1..12} exp(y[i] - x[i]);
"""


def test_the_manuals_examples(capsys):
    pytest.importorskip("pyomo")
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert len(examples) == 5
    for example in examples:
        exec(example, {})
    assert "price" in capsys.readouterr().out


def test_version_and_types_are_shipped():
    assert f'version = "{bicert.__version__}"' in (ROOT / "pyproject.toml").read_text()
    package = Path(bicert.__file__).resolve().parent
    assert (package / "py.typed").exists() and (package / "_native.pyi").exists()


def test_a_zero_with_arrays_and_decimals(capfd):
    result = bicert.solve(bicert.Model(PENALTY), lambda_=3, digits=50, trace=True)
    assert result.x.dtype == np.float64 and result.u.shape == (0,)
    assert result.z == pytest.approx([4 / 7]) and result.lambda_ == 3
    low, high = result.enclosure["x"][0]
    assert isinstance(low, Decimal) and low <= Fraction(3, 7) <= high
    assert Fraction(high) - Fraction(low) < Fraction(1, 10**49)
    assert result.verdicts["stationary"] and not result.verdicts["condition_5_6"]
    assert result.trace[-1]["iteration"] == result.iterations
    assert json.loads(result.to_json())["format"] == 1
    assert capfd.readouterr() == ("", "")


def test_files_params_and_pickles(tmp_path):
    (tmp_path / "penalty.blp").write_bytes(PENALTY.encode("utf-16"))
    model = pickle.loads(
        pickle.dumps(bicert.Model.load(tmp_path / "penalty.blp", {"a": Fraction(2, 3)}))
    )
    assert (model.name, model.names.x, model.text) == ("penalty", ["x"], PENALTY)
    result = pickle.loads(pickle.dumps(bicert.solve(model)))
    assert result.exact["x"] == [Fraction(1, 3)]
    (tmp_path / "proof.json").write_text(result.certificate, encoding="utf-8")
    assert bicert.check(tmp_path / "proof.json").verdicts["bilevel_feasible"]
    rejected = bicert.check(result.certificate.replace("y - a", "y + a"))
    assert not rejected and rejected.faults


def test_verify_takes_every_kind_of_point():
    model = bicert.Model(PENALTY)
    solved = bicert.solve(model)
    for point in (
        solved,
        {"x": np.array([0.1]), "y": np.array([0.9])},
        {"x": [Fraction(1, 3)], "y": ["2/3"]},
        {"x": 0, "y": Decimal(1)},
        '{"x": [1], "y": [0]}',
    ):
        result = bicert.verify(model, point)
        assert result.proved("bilevel_feasible") and result.moved == 0
    assert bicert.verify(model, solved.source_zero).proved("stationary")


def test_no_point_is_no_exception():
    model = bicert.Model("leader: var x; minimize F: x^2; follower: var y; minimize f: y;")
    result = bicert.solve(model)
    assert (result.status, result.x, result.F) == ("no_point_found", None, None)
    assert result.proved("infeasible") and bicert.check(result.certificate)
    assert result.values == {} and not result.proved("bilevel_feasible")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lambda_": -1}, "lambda is '-1'"),
        ({"lambda_": float("nan")}, "lambda is 'nan'"),
        ({"digits": 10_001}, "digits is 10001"),
        ({"digits": 10**30}, "digits is"),
        ({"seed": -1}, "seed is -1"),
        ({"method": "newton"}, "safeguarded or paper"),
        ({"precision": "half"}, "double, quad"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(bicert.InputError, match=cause):
        bicert.solve(bicert.Model(PENALTY), **options)


def test_bad_models():
    with pytest.raises(ValueError, match="mine:1:"):
        bicert.Model("leader: var x; minimize F: 2x;", "mine")
    with pytest.raises(bicert.InputError, match="missing.blp"):
        bicert.Model.load("missing.blp")
    with pytest.raises(TypeError, match="bicert.Model"):
        bicert.solve(PENALTY)


def test_operators_write_exact_text():
    leader = bicert.ModelBuilder().leader
    x, v = leader.variable("x"), leader.variables("v", 2)
    assert str(0.1 * x - Fraction(1, 3) / (x + np.int64(2))) == "0.1*x - 1/3/(x + 2)"
    assert (
        str(2 ** -abs(x) + np.exp(x) + bicert.maximum(x, 0)) == "2^(-abs(x)) + exp(x) + max(x, 0)"
    )
    assert str(np.float64(1.5) <= x) == "x >= 1.5"
    assert str(np.array([1, 2]) @ v == bicert.pi) == "1*v_1 + 2*v_2 = pi"
    assert str(np.sum(bicert.sin(v))) == "sin(v_1) + sin(v_2)"
    assert [*map(str, np.array([3, 4]) >= x * v)] == ["x*v_1 <= 3", "x*v_2 <= 4"]
    assert [*map(str, np.array([3, 4]) >= x)] == ["x <= 3", "x <= 4"]
    assert leader.variables("m", (2, 3)).sum(axis=0).shape == (3,)


def test_mistakes_with_operators_are_refused():
    builder = bicert.ModelBuilder()
    x = builder.leader.variable("x")
    with pytest.raises(TypeError, match="two constraints"):
        builder.leader.subject_to(0 <= x <= 1)
    with pytest.raises(TypeError):
        builder.leader.subject_to(x != 1)
    with pytest.raises(TypeError, match="expected a constraint"):
        builder.leader.subject_to(True)
    with pytest.raises(bicert.InputError, match="nan"):
        x + float("nan")
    with pytest.raises(bicert.InputError, match="another model"):
        bicert.ModelBuilder().leader.minimize(x)


def test_a_long_sum():
    builder = bicert.ModelBuilder()
    x, y = builder.leader.variable("x"), builder.follower.variable("y")
    builder.leader.minimize(sum((x - i) ** 2 for i in range(20_001)))
    builder.follower.minimize((y - x) ** 2)
    assert bicert.solve(builder, lambda_=1, tolerance=1e-5, verify=False).x == pytest.approx(
        [10_000]
    )


def test_precisions_side_by_side_in_threads():
    model = bicert.Model(PENALTY)

    def solve(precision):
        result = bicert.solve(model, lambda_=3, precision=precision, verify=False)
        return json.loads(result.to_json(), parse_float=Fraction)["x"]

    precisions = ["double", "quad", 50, 300] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, precisions)) == list(map(solve, precisions))


def test_ctrl_c_from_a_thread_that_needs_the_gil():
    model = bicert.Model(ENDLESS)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            bicert.solve(model, lambda_=1, precision=10_000, tolerance="1e-9000")
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert bicert.solve(bicert.Model(PENALTY)).values == {"x": 0.5, "y": 0.5}
