"""Each application's answer, against a computation that shares nothing with bicert."""

from fractions import Fraction
from itertools import combinations, product

import pytest
from program import ROOT, result, run, status_of


def solved(name, *required):
    model = ROOT / "problems" / "applications" / f"{name}.blp"
    answer = result("solve", model, "--certificate", "c.json")
    run("check", "c.json", "--model", model, *(w for key in required for w in ("--require", key)))
    return answer


def test_power_bid():
    # North needs 50, and sends 40 more while its price is under that of gas. Hydro covers 50.
    def profit(bid):
        if bid <= 15:
            return (15 - 10) * 90  # it runs at full size, and hydro sets the price
        return (bid - 10) * 40 if bid <= 40 else 0

    answer = solved("power_bid", "global_minimum")
    assert answer["F"] == max(map(profit, range(101))) == 1200
    assert answer["duals"]["balance[north]"] == 40
    assert status_of(answer, "unique_reply") == "refuted"


def test_interdiction():
    numbers = iter(
        [
            1,
            2,
            8,
            1,
            3,
            7,
            1,
            4,
            3,
            2,
            3,
            2,
            2,
            5,
            5,
            2,
            6,
            4,
            3,
            4,
            4,
            3,
            5,
            3,
            4,
            6,
            6,
            5,
            4,
            1,
            5,
            6,
            7,
        ]
    )
    links = list(zip(numbers, numbers, numbers, strict=True))
    sides = [{1, *more} for k in range(5) for more in combinations(range(2, 6), k)]
    crossing = [sorted(c for i, j, c in links if i in side and j not in side) for side in sides]
    assert solved("interdiction", "global_minimum")["F"] == min(sum(c[:-2]) for c in crossing) == 3


def test_lasso_tuning():
    # The training features are orthogonal, so each weight is its least-squares value, shrunk.
    def error(penalty):
        w = [s * max(t - penalty / 8, 0) for s, t in ((1, 2), (-1, 1), (1, Fraction(1, 4)))]
        half = Fraction(1, 2)
        return (
            (w[0] + 2 * w[2] - 3 * half) ** 2 + (w[1] - w[2] + half) ** 2 + (w[0] + w[1] - 1) ** 2
        )

    answer = solved("lasso_tuning", "global_minimum")
    assert answer["exact"]["x"] == ["4"] and answer["exact"]["y"] == ["3/2", "-1/2", "0"]
    assert answer["F"] == min(error(Fraction(k, 10)) for k in range(201))


def test_traffic():
    def total(first, second):
        def upper(load):
            return 2 * (1 + (load / (4 + first)) ** 2) + 2 * (1 + (load / 6) ** 2)

        def lower(load):
            return 3 * (1 + (load / 5) ** 2) + 1 + (load / (3 + second)) ** 2

        low, high = 0, 9
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if upper(middle) < lower(9 - middle) else (low, middle)
        access = sum(load * (1 + (load / 8) ** 2) for load in (5, 4))
        return access + 9 * upper(low) + first**2 + second**2

    answer = solved("traffic", "local_minimum")
    assert answer["F"] == pytest.approx(total(*answer["x"]), rel=1e-12)
    assert all(answer["F"] <= total(a / 4, b / 4) for a, b in product(range(41), repeat=2))
    assert status_of(answer, "unique_reply") == "refuted"
