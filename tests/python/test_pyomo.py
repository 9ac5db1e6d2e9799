"""Models from the real Pyomo."""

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


def test_an_integer_follower_is_refused():
    m = supply()
    m.shop.order.domain = pe.Binary
    with pytest.raises(bicert.InputError, match=r"shop.order\[in\].*continuous"):
        bicert.from_pyomo(m, follower=m.shop)
