"""Models from the real Pyomo."""

from fractions import Fraction

import pytest

import bicert

pe = pytest.importorskip("pyomo.environ")


class SubModel(pe.ScalarBlock):
    """What bicert relies on of PAO's class: its own type of component, and the list `_fixed`."""

    def __init__(self, fixed):
        super().__init__(ctype=SubModel)
        self._fixed = fixed


def supply():
    m = pe.ConcreteModel("supply")
    m.cost = pe.Param(initialize=2, mutable=True)
    m.price = pe.Var(bounds=(0, 20))
    m.shop = pe.Block()
    m.shop.order = pe.Var(["in"], domain=pe.NonNegativeReals)
    order = m.shop.order["in"]
    m.margin = pe.Expression(expr=m.price - m.cost)
    m.profit = pe.Objective(expr=m.margin * order, sense=pe.maximize)
    m.shop.gain = pe.Objective(expr=-(20 - order) * order + m.price * order)
    m.shop.shelf = pe.Constraint(expr=(-1, order / 2, 3))
    return m


def test_a_block_is_solved_and_loaded_back():
    m = supply()
    result = bicert.from_pyomo(m, follower=m.shop).solve()
    assert result.proved("global_minimum")
    assert (m.price.value, m.shop.order["in"].value, pe.value(m.profit)) == (11, 4.5, 40.5)


def test_the_values_of_another_solver_are_judged():
    m = supply()
    model = bicert.from_pyomo(m, follower="shop")
    with pytest.raises(bicert.InputError, match="has no value"):
        model.verify()
    m.price.value, m.shop.order["in"].value = 11, 5
    assert model.verify().verdicts["bilevel_feasible"].status == "refuted"
    m.price.value, m.shop.order["in"].value = 12, 4
    assert model.verify(global_=True).better.F == 40.5


def test_a_submodel_takes_the_variables_that_it_does_not_fix():
    m = pe.ConcreteModel()
    m.x = pe.Var(domain=pe.NonNegativeIntegers, bounds=(0, 9))
    m.y = pe.Var(bounds=(0, None))
    m.sum, m.pi = pe.Var(initialize=3), pe.Var(bounds=(1, 2))
    m.sum.fix()
    m.o = pe.Objective(expr=(m.y - m.sum - 0.4) ** 2 + pe.exp(m.pi - 1) + abs(m.pi - 1))
    m.lower = SubModel(fixed=[m.x])
    m.lower.o = pe.Objective(expr=m.y)
    m.lower.c = pe.Constraint(expr=m.y >= m.x)
    m.lower.off = pe.Constraint(expr=m.y >= 7)
    m.lower.off.deactivate()
    model = bicert.from_pyomo(m)
    assert model.names.y == ["y"]
    assert pytest.approx(1.16) == model.solve().F and m.x.value == 3


@pytest.mark.parametrize(
    "name, part",
    [
        ("choice", lambda m: pe.Constraint(expr=pe.Expr_if(m.price >= 1, m.price, 0) <= 5)),
        ("whole", lambda m: pe.Constraint(expr=pe.floor(m.price) <= 5)),
        ("special", lambda m: pe.SOSConstraint(var=m.shop.order, sos=1)),
        ("second", lambda m: pe.Objective(expr=m.price)),
        ("third", lambda m: SubModel(fixed=[m.price])),
    ],
)
def test_a_refusal_names_the_component(name, part):
    m = supply()
    m.add_component(name, part(m))
    with pytest.raises(bicert.InputError, match=name):
        bicert.from_pyomo(m, follower=m.shop)


def test_each_call_sees_the_model_as_it_is_now():
    m = supply()
    model = bicert.from_pyomo(m, follower=m.shop)
    assert model.solve().F == 40.5
    m.cost = 4
    assert bicert.solve(model).F == 32 and model.verify().F == 31.5
    m.price.fix(10)
    result = model.solve()
    assert result.F == 30 and bicert.check(result.certificate, model=model)


def test_a_reference_moves_nothing():
    m = supply()
    m.shop.price = pe.Reference(m.price)
    m.order, m.shelf = pe.Reference(m.shop.order), pe.Reference(m.shop.shelf)
    model = bicert.from_pyomo(m, follower=m.shop)
    assert model.names.x == ["price"] and model.names.G == ["price.lower", "price.upper"]
    assert model.solve().F == 40.5
    m.cap = pe.Constraint(expr=m.price <= 9)
    m.shop.cap = pe.Reference(m.cap)
    with pytest.raises(bicert.InputError, match=r"shop\.cap .* another level"):
        model.solve()


def test_a_deactivated_block_keeps_its_variables_and_loses_its_rows():
    m = supply()
    m.shop.spare = pe.Block()
    m.shop.spare.extra = pe.Var(bounds=(0, 1))
    m.shop.spare.none = pe.Constraint(expr=m.shop.order["in"] == 0)
    m.shop.gain.expr += m.shop.spare.extra
    m.shop.spare.deactivate()
    model = bicert.from_pyomo(m, follower=m.shop)
    assert model.names.x == ["price"] and model.solve().F == 40.5


def test_sets_declared_by_suffix_are_refused():
    m = supply()
    m.sosno = pe.Suffix(direction=pe.Suffix.EXPORT)
    m.sosno[m.price] = 1
    with pytest.raises(bicert.InputError, match="sosno"):
        bicert.from_pyomo(m, follower=m.shop)


@pytest.mark.parametrize(
    "fixed", [lambda x: x.values(), lambda x: [x.values()], lambda x: [x[:]], lambda x: (x,)]
)
def test_the_fixed_variables_are_read_right_every_time(fixed):
    m = pe.ConcreteModel()
    m.x, m.y = pe.Var([1, 2], bounds=(0, 1)), pe.Var()
    m.o = pe.Objective(expr=m.y)
    m.lower = SubModel(fixed=fixed(m.x))
    m.lower.o = pe.Objective(expr=(m.y - m.x[1] - m.x[2]) ** 2)
    assert [bicert.from_pyomo(m).names.y for _ in range(2)] == [["y"], ["y"]]


def test_a_bound_is_as_exact_as_a_row():
    m = supply()
    m.top = pe.Param(initialize=float("inf"), mutable=True)
    m.shop.order["in"].setub(m.cost / 3)
    m.shop.order["in"].setlb(-m.top)
    assert bicert.from_pyomo(m, follower=m.shop).solve().exact["y"] == [Fraction(2, 3)]


def test_results_have_the_names_of_the_components_and_fill_the_duals():
    m = supply()
    m.dual = pe.Suffix(direction=pe.Suffix.IMPORT)
    m.shop.cap = pe.Constraint(["a b", "é–`"], rule=lambda b, k: b.order["in"] <= len(k) + 9)
    m.shop.room = pe.Constraint(expr=m.shop.order["in"] <= 2)
    m.price.setub(10)
    model = bicert.from_pyomo(m, follower=m.shop)
    result = model.solve()
    assert result.values == {"price": 10, "shop.order[in]": 2} and "shop.order[in]" in str(result)
    assert m.dual[m.shop.room] == -6 and m.dual[m.shop.cap["é–`"]] == 0
    assert model.variables["shop_order_in"] is m.shop.order["in"]
    assert bicert.verify(model, {"price": 10, "shop_order_in": 2}).proved("bilevel_feasible")


def rivals(m, blocks):
    for i, block in enumerate(blocks):
        block.gain = pe.Objective(expr=(9 - m.tax - m.q[0] - m.q[1]) * m.q[i], sense=pe.maximize)
    m.income = pe.Objective(expr=m.tax * (m.q[0] + m.q[1]), sense=pe.maximize)


@pytest.mark.parametrize(
    "given", [lambda m: m.firm, lambda m: "firm", lambda m: m.firm.values(), lambda m: m.firm[:]]
)
def test_several_blocks_are_several_followers(given):
    m = pe.ConcreteModel()
    m.tax, m.firm = pe.Var(bounds=(0, 9)), pe.Block([0, 1])
    m.firm[0].q, m.firm[1].q = pe.Var(bounds=(0, 9)), pe.Var(domain=pe.Binary)
    m.q = pe.Reference(m.firm[:].q)
    rivals(m, m.firm.values())
    model = bicert.from_pyomo(m, follower=given(m))
    assert model.names.y == ["firm[0].q", "firm[1].q"]
    assert "follower `firm[1]`:\n  var `firm[1].q` integer, >= 0, <= 1;" in model.text


def test_several_submodels_share_out_the_variables():
    m = pe.ConcreteModel()
    m.tax, m.q = pe.Var(bounds=(0, 9)), pe.Var([0, 1])
    m.east, m.west = SubModel(fixed=[m.tax, m.q[0]]), SubModel(fixed=[m.tax, m.q[1]])
    rivals(m, [m.west, m.east])
    assert bicert.from_pyomo(m).names.y == ["q[1]", "q[0]"]
    m.tax.value, m.q[0].value, m.q[1].value = 3, 2, 2
    assert bicert.from_pyomo(m).verify().proved("bilevel_feasible")
    m.q[0].value = m.q[1].value = 1.5  # as a cartel would choose
    assert bicert.from_pyomo(m).verify().verdicts["bilevel_feasible"].status == "refuted"
    m.west._fixed.pop()
    with pytest.raises(bicert.InputError, match=r"both east and west would choose q\[1\]"):
        bicert.from_pyomo(m)
    for follower in ([m.east, m.east], [], [m.east, m.tax], "north", m):
        with pytest.raises(bicert.InputError, match="follower"):
            bicert.from_pyomo(m, follower=follower)
