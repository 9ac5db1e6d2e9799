"""Each application's answer, against a computation that shares nothing with bicert."""

from fractions import Fraction
from itertools import combinations, pairwise, product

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


def clip(value, low, high):
    return max(low, min(value, high))


def highest(function, kinks):
    """The exact maximum of a function that is quadratic between its kinks."""
    points = sorted(set(map(Fraction, kinks)))
    for a, b in list(pairwise(points)):
        left, middle, right = function(a), function((a + b) / 2), function(b)
        if (bend := left - 2 * middle + right) < 0:
            points.append(clip((a + b) / 2 + (b - a) * (left - right) / (4 * bend), a, b))
    return max(map(function, points))


DEMAND = [52, 47, 44, 43, 48, 61, 84, 108, 119, 114, 109, 104]
DEMAND += [98, 93, 96, 107, 124, 139, 146, 133, 112, 91, 72, 58]


def market_price(rest):
    """The bid of the first rival with room to spare, when the rivals supply `rest`."""
    return next(bid for bid, total in ((12, 40), (31, 75), (54, 105), (83, 165)) if rest < total)


def test_hourly_offers():
    # The price changes only at whole quantities, so one of those is the best to sell.
    def best(demand):
        return max((market_price(demand - sold) - 18) * sold for sold in range(min(45, demand) + 1))

    assert solved("hourly_offers", "global_minimum")["F"] == sum(map(best, DEMAND)) == 21997


def test_hydro_offers():
    income = [0] * 181  # of the hours so far, by the water that they may use
    for demand in DEMAND[12:]:
        sales = [market_price(demand - sold) * sold for sold in range(46)]
        income = [
            max(income[water - sold] + sales[sold] for sold in range(min(45, water) + 1))
            for water in range(181)
        ]
    assert solved("hydro_offers", "global_minimum")["F"] == income[-1] == 13519


def test_time_of_use():
    spot = [32, 41, 58, 47, 92, 55]
    groups = [(3, 0.4, [8, 11, 14, 12, 22, 15]), (2, 0.2, [12, 16, 24, 23, 17, 12])]

    def loads(prices, worth, discomfort, flexible, usual):
        return [
            u + clip((worth - price) / (2 * discomfort), -flexible * u, flexible * u)
            for price, u in zip(prices, usual, strict=True)
        ]

    def profit(night, day, peak):
        prices, total = [night, night, day, day, peak, day], 0
        for group in groups:
            low, high = 0, 200  # the worth of energy at which the group keeps its total
            for _ in range(50):
                middle = (low + high) / 2
                too_little = sum(loads(prices, middle, *group)) < sum(group[2])
                low, high = (middle, high) if too_little else (low, middle)
            load = loads(prices, low, *group)
            total += sum((p - s) * q for p, s, q in zip(prices, spot, load, strict=True))
        return total

    answer = solved("time_of_use", "global_within_gap")
    assert answer["F"] == pytest.approx(profit(*answer["x"]), rel=1e-9)
    assert answer["x"] == pytest.approx([30, 995 / 12, 111.25], rel=1e-3)
    for night, peak in product(range(30, 131, 5), repeat=2):
        if (day := min(130, (420 - 2 * night - peak) / 3)) >= 30:
            assert profit(night, day, peak) <= answer["F"]


def test_line_investment():
    demand = {1: 10, 2: 15, 3: 60, 4: 45, 5: 70, 6: 20}
    lines = [(1, 2, 10, 120), (1, 3, 20, 210), (2, 3, 15, 90), (2, 4, 15, 110)]
    lines += [(3, 4, 10, 80), (3, 5, 10, 100), (4, 5, 10, 70), (5, 6, 15, 160)]
    merit_order = [(1, 90, 0), (6, 55, 0), (2, 95, 60), (4, 40, 45)]
    merit_order += [(5, 25, 5), (3, 65, 20), (5, 50, 28), (4, 30, 40)]
    sides = [set(side) for k in range(7) for side in combinations(demand, k)]

    def burden(added):
        # What a set of plants can deliver is a minimum cut. That is submodular, so the cheapest
        # dispatch takes all that it can from each plant in turn.
        built = list(zip(lines, added, strict=True))
        cuts = [
            sum(demand[bus] for bus in side)
            + sum(room + 15 * n for (i, j, room, _), n in built if (i in side) != (j in side))
            for side in sides
        ]
        total, served = sum(line[3] * n for line, n in built), 0
        for bus, size, damage in merit_order:
            cuts = [cut + size * (bus not in side) for cut, side in zip(cuts, sides, strict=True)]
            total, served = total + damage * (min(cuts) - served), min(cuts)
        assert served == sum(demand.values())
        return total

    plans = [added for added in product(range(3), repeat=len(lines)) if sum(added) <= 3]
    answer = solved("line_investment", "global_minimum")
    assert answer["F"] == burden(answer["x"]) == min(map(burden, plans)) == 3225
    assert burden([0, 0, 1, 0, 0, 0, 0, 0]) > burden([0] * 8) + 90  # a circuit that does harm


def test_one_price():
    need = Fraction(1, 2)
    homes = [(8 + Fraction(13 * h % 97, 4), 1 + h % 3, 4 + h % 4) for h in range(1, 201)]

    def profit(price):
        return (price - 5) * sum(clip((w - price) / fall, need, pipe) for w, fall, pipe in homes)

    kinks = [clip(w - fall * use, 0, 30) for w, fall, pipe in homes for use in (need, pipe)]
    answer = solved("one_price", "global_minimum")
    assert answer["exact"]["x"] == ["67/4"]
    assert answer["F"] == highest(profit, [0, 30, *kinks]) == 5634.125


def test_knapsack_interdiction():
    goods = [(41, 14, 6), (27, 9, 4), (58, 21, 9), (33, 17, 3), (16, 7, 2)]
    goods += [(45, 12, 7), (38, 8, 8), (22, 13, 3), (24, 5, 5), (19, 11, 2)]

    def haul(locked):
        best = [0] * 41  # by the room in the sack
        for (worth, weight, _), away in zip(goods, locked, strict=True):
            for room in () if away else range(40, weight - 1, -1):
                best[room] = max(best[room], best[room - weight] + worth)
        return best[-1]

    def cost(locked):
        return sum(good[2] * away for good, away in zip(goods, locked, strict=True))

    choices = [locked for locked in product((0, 1), repeat=10) if cost(locked) <= 16]
    answer = solved("knapsack_interdiction", "global_minimum")
    assert answer["F"] == haul(answer["x"]) == min(map(haul, choices)) == 113


def test_cournot_rivals():
    # In equilibrium each rival makes its margin, as far as it can, so the price settles all.
    rivals = [(16, 9), (21, 20), (25, 6), (30, 15), (47, 25)]

    def outputs(price):
        return [clip(price - cost, 0, size) for cost, size in rivals]

    def profit(price):
        return (price - 14) * (120 - price - sum(outputs(price)))

    kinks = [14, 120, *(cost + output for cost, size in rivals for output in (0, size))]
    answer = solved("cournot_rivals", "global_within_gap")
    assert answer["F"] == highest(profit, kinks) == profit(33) == 1083
    assert answer["x"] == [57] and answer["y"] == outputs(33)


def test_a_gap_of_zero_is_closed_exactly():
    model = ROOT / "problems" / "applications" / "one_price.blp"
    answer = result("solve", model, "--global", "--gap", "0")
    assert answer["verdicts"]["global_minimum"]["status"] == "proved" and answer["gap"] == 0
