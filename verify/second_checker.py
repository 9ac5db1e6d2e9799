#!/usr/bin/env python3
"""A second checker of bicert's certificates, in exact rationals and the standard library alone.

It shares no code with bicert, and follows docs/certificates.md, docs/flat-form.md, proofs/tree/
and proofs/second-checker.md. It covers polynomial models with rational data.

Exit status: 0 if every covered claim is proved and there is at least one, 1 if a covered claim
fails, 2 if a file is damaged or past a limit, 3 if no claim is covered.
"""

from __future__ import annotations

import argparse
import decimal
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

T = TypeVar("T")


class Refused(Exception):
    """The file is damaged or past a limit. Nothing is said of its claims."""


class Fails(Exception):
    """A claim is false, or the proof that the certificate gives for it is wrong."""


class NotCovered(Exception):
    """A claim may be true, but needs an argument that this checker does not have."""


def quoted(text: str) -> str:
    """Text from the file, made short and unable to pass for a line of the report."""
    return ascii(text if len(text) <= 40 else text[:40] + "...")


# ---- Limits ------------------------------------------------------------------------------------

MAX_BYTES = 256 << 20
MAX_NESTING = 16
MAX_CHARACTERS = 100_000  # of a number, and the size of its decimal exponent
MAX_STEP_DIGITS = 20_000
MAX_BITS = 1 << 20
MAX_DEGREE = 64
MAX_PRODUCTS = 1_000_000
MAX_WAITING = 10_000
FREE_WORK = 500_000
WORK_PER_BYTE = 50


class Work:
    """Counts operations, so that a short file cannot ask for a long computation."""

    left = FREE_WORK

    @staticmethod
    def spend(operations: int) -> None:
        Work.left -= operations
        if Work.left < 0:
            raise Refused("the work is past the limit for a file of this size")


def bits(value: Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def counted(value: Fraction) -> Fraction:
    """The result of one operation. On long numbers, its cost is quadratic in their length."""
    size = bits(value)
    if size > MAX_BITS:
        raise Refused(f"a number is past the limit of {MAX_BITS} bits")
    Work.spend(1 + (size * size >> 20))
    return value


def raised(value: Fraction, exponent: int) -> Fraction:
    if bits(value) * exponent > MAX_BITS:
        raise Refused(f"a power is past the limit of {MAX_BITS} bits")
    return counted(value**exponent)


def whole(digits: str, limit: int = MAX_CHARACTERS) -> int:
    if len(digits.lstrip("-")) > limit:
        raise Refused(f"a number is past the limit of {limit} digits")
    Work.spend(len(digits) ** 2 >> 19)
    return int(digits)


# ---- Polynomials -------------------------------------------------------------------------------

Monomial = tuple[int, ...]  # unknowns in ascending order, each as often as its exponent
Polynomial = dict[Monomial, Fraction]  # no coefficient is 0
ZERO, ONE = Fraction(0), Fraction(1)


def constant(value: Fraction) -> Polynomial:
    return {(): value} if value else {}


def unknown(index: int) -> Polynomial:
    return {(index,): ONE}


def add_term(total: Polynomial, monomial: Monomial, coefficient: Fraction) -> None:
    if len(monomial) > MAX_DEGREE:
        raise Refused(f"a monomial is past the limit of degree {MAX_DEGREE}")
    if monomial in total:
        coefficient += total[monomial]
    if counted(coefficient):
        total[monomial] = coefficient
    else:
        total.pop(monomial, None)


def add_multiple(total: Polynomial, weight: Fraction, p: Polynomial) -> None:
    for monomial, coefficient in p.items():
        add_term(total, monomial, weight * coefficient)


def minus(p: Polynomial, q: Polynomial) -> Polynomial:
    difference = dict(p)
    add_multiple(difference, -ONE, q)
    return difference


def product(factors: Sequence[Polynomial]) -> Polynomial:
    result = factors[0] if factors else constant(ONE)
    for factor in factors[1:]:
        if len(result) * len(factor) > MAX_PRODUCTS:
            raise Refused(f"a product is past the limit of {MAX_PRODUCTS} terms")
        Work.spend(1 + len(result) * len(factor))
        so_far, result = result, {}
        for left, a in so_far.items():
            for right, b in factor.items():
                add_term(result, tuple(sorted(left + right)), a * b)
    return result


def substitute(p: Polynomial, replacements: dict[int, Polynomial]) -> Polynomial:
    """Replaces the given unknowns, all at once."""
    result: Polynomial = {}
    for monomial, coefficient in p.items():
        Work.spend(1)
        factors = [replacements.get(v, unknown(v)) for v in monomial]
        add_multiple(result, coefficient, product(factors))
    return result


def partials(p: Polynomial) -> dict[int, Polynomial]:
    """The derivative by each unknown that occurs, by the product rule."""
    result: dict[int, Polynomial] = {}
    for monomial, coefficient in p.items():
        for place, v in enumerate(monomial):
            add_term(
                result.setdefault(v, {}), monomial[:place] + monomial[place + 1 :], coefficient
            )
    return result


def value_at(p: Polynomial, point: Sequence[Fraction]) -> Fraction:
    total = ZERO
    for monomial, term in p.items():
        for v in monomial:
            term = counted(term * point[v])
        total = counted(total + term)
    return total


def degree(p: Polynomial) -> int:
    return max(map(len, p), default=0)


# ---- The flat form (docs/flat-form.md) ---------------------------------------------------------

# A term is a coefficient and (symbol, exponent) pairs. The symbols are numbered: x, y, the
# multipliers w, and then the names t.
Term = tuple[Fraction, list[tuple[int, int]]]
Sum = list[Term]
WHOLE = "(0|[1-9][0-9]*)"
UNARY = ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "tanh", "abs", "sign")
ARITY = {"pi": 0, **dict.fromkeys(UNARY, 1), **dict.fromkeys(("div", "pow", "min", "max"), 2)}


@dataclass
class Call:
    function: str
    operands: list[int]


@dataclass
class Objective:
    maximize: bool
    terms: Sum
    name: str

    def minimized(self) -> Sum:
        return [(-c if self.maximize else c, factors) for c, factors in self.terms]


@dataclass
class Row:
    equality: bool
    terms: Sum
    name: str


class Model:
    """The problem that a flat form states."""

    def __init__(self, text: str) -> None:
        if not text.endswith("\n"):
            raise Refused("the flat form does not end with a line feed")
        self.lines = text.split("\n")[:-1]
        self.lines_read = 0
        self.polynomial = True
        self.line("flat 1")
        sizes = self.line(f"sizes {WHOLE} {WHOLE} {WHOLE} {WHOLE}")[:4]
        self.n, self.m, self.p, self.q = map(whole, sizes)
        if self.n + self.m + self.p + self.q > len(self.lines):
            raise Refused("the flat form has fewer lines than its sizes need")
        self.y = range(self.n, self.n + self.m)
        self.w = range(self.y.stop, self.y.stop + self.q)
        self.uses_duals = self.line("uses_duals (yes|no)")[0] == "yes"
        self.names: list[str] = []
        self.integers: set[int] = set()
        for v in range(self.y.stop):
            level = "leader (real|integer)" if v < self.n else "follower (real)"
            kind, name = self.line(f"var v{WHOLE} {level}", v)
            self.names.append(name)
            if kind == "integer":
                self.integers.add(v)
        self.lets: dict[int, Sum | Call] = {}
        while self.next_is("let "):
            definition = self.definition(self.line(f"let t{WHOLE} = (.+)", len(self.lets))[0])
            self.lets[self.w.stop + len(self.lets)] = definition
        self.F = self.objective("leader")
        self.f = self.objective("follower")
        self.G = [self.row("G", i) for i in range(self.p)]
        self.g = [self.row("g", j) for j in range(self.q)]
        while self.lines_read < len(self.lines):
            self.sum(self.line("dual (.+)")[0])
        self.leader = [self.F.minimized(), *(row.terms for row in self.G)]
        self.follower = [self.f.minimized(), *(row.terms for row in self.g)]
        free_of_w = self.follower + ([] if self.uses_duals else self.leader)
        if any(v in self.w for v in self.symbols_in(free_of_w)):
            raise Refused("the flat form has a multiplier where none may stand")

    def damaged(self, what: str) -> Refused:
        return Refused(f"line {self.lines_read} of the flat form: {what}")

    def next_is(self, start: str) -> bool:
        return self.lines_read < len(self.lines) and self.lines[self.lines_read].startswith(start)

    def line(self, pattern: str, number: int | None = None) -> list[str]:
        """The next line's groups and then its name. A first group must be `number`, if given."""
        if self.lines_read == len(self.lines):
            raise Refused("the flat form ends too early")
        words, _, name = self.lines[self.lines_read].partition(" # ")
        self.lines_read += 1
        match = re.fullmatch(pattern, words)
        if not match or (number is not None and match[1] != str(number)):
            raise self.damaged(f"{quoted(words)} cannot stand here")
        return [*match.groups()[0 if number is None else 1 :], name]

    def objective(self, level: str) -> Objective:
        sense, terms, name = self.line(f"(minimize|maximize) {level} (.+)")
        return Objective(sense == "maximize", self.sum(terms), name)

    def row(self, letter: str, index: int) -> Row:
        terms, relation, name = self.line(f"row {letter}{WHOLE} (.+) (<=|=) 0", index)
        return Row(relation == "=", self.sum(terms), name)

    def definition(self, text: str) -> Sum | Call:
        function, *operands = text.split(" ")
        if ARITY.get(function) != len(operands):
            return self.sum(text)
        self.polynomial = False
        return Call(function, [self.symbol(word) for word in operands])

    def sum(self, text: str) -> Sum:
        return [self.term(word) for word in text.split(" ")]

    def term(self, word: str) -> Term:
        if not word.startswith(("+", "-")):
            raise self.damaged(f"the term {quoted(word)} has no sign")
        coefficient, factors = ONE, word[1:].split("*")
        if number := re.fullmatch(f"{WHOLE}(?:/([1-9][0-9]*))?", factors[0]):
            above, below = (whole(part, MAX_BITS // 3) for part in number.groups("1"))
            coefficient, factors = counted(Fraction(above, below)), factors[1:]
        return -coefficient if word[0] == "-" else coefficient, list(map(self.factor, factors))

    def factor(self, word: str) -> tuple[int, int]:
        symbol, caret, exponent = word.partition("^")
        if caret and not re.fullmatch(f"-?{WHOLE}", exponent):
            raise self.damaged(f"{quoted(exponent)} is no exponent")
        power = whole(exponent, 10) if caret else 1
        if power < 0:
            self.polynomial = False
        return self.symbol(symbol), power

    def symbol(self, word: str) -> int:
        if re.fullmatch(f"[vt]{WHOLE}", word):
            index = whole(word[1:])
            if word[0] == "v" and index < self.w.stop:
                return index
            if word[0] == "t" and index < len(self.lets):
                return self.w.stop + index
        raise self.damaged(f"{quoted(word)} is no symbol that exists")

    def symbols_in(self, sums: Iterable[Sum]) -> set[int]:
        """The symbols that the sums use, directly or through a `let`."""
        used = {v for terms in sums for _, factors in terms for v, _ in factors}
        for symbol, definition in reversed(self.lets.items()):
            if symbol not in used:
                continue
            if isinstance(definition, Call):
                used.update(definition.operands)
            else:
                used.update(v for _, factors in definition for v, _ in factors)
        return used

    def expand(
        self,
        sums: list[Sum],
        variable: Callable[[int], Polynomial],
        base: Callable[[Polynomial], Polynomial] = lambda p: p,
    ) -> list[Polynomial]:
        """Multiplies sums out. `base` may put something of equal value for a power's base."""
        values: dict[int, Polynomial] = {}

        def expanded(terms: Sum) -> Polynomial:
            total: Polynomial = {}
            for coefficient, factors in terms:
                parts: list[Polynomial] = []
                for v, power in factors:
                    if power > MAX_DEGREE:
                        raise Refused(f"an exponent is past the limit of {MAX_DEGREE}")
                    parts += [values[v] if power == 1 else base(values[v])] * power
                add_multiple(total, coefficient, product(parts))
            return total

        for symbol in sorted(self.symbols_in(sums)):
            definition = self.lets.get(symbol)
            assert not isinstance(definition, Call)
            values[symbol] = variable(symbol) if definition is None else expanded(definition)
        return [expanded(terms) for terms in sums]


def printed_model(model: Model) -> Iterator[str]:
    """The model for a person to read. A name is used only if it can be taken for nothing else."""
    plain = all(re.fullmatch(r"[A-Za-z_]\w*(\[[\w,.'-]*\])?", s, re.ASCII) for s in model.names)
    distinct = len(set(model.names)) == len(model.names)
    names = model.names if plain and distinct else [f"v{v}" for v in range(model.y.stop)]
    names = names + [f"multiplier(g{j})" for j in range(model.q)]
    names += [f"${t}" for t in range(len(model.lets))]

    def text(terms: Sum | Call) -> str:
        if isinstance(terms, Call):
            return f"{terms.function}({', '.join(names[v] for v in terms.operands)})"
        words = []
        for coefficient, factors in terms:
            parts = [names[v] + ("" if power == 1 else f"^{power}") for v, power in factors]
            if abs(coefficient) != 1 or not parts:
                parts.insert(0, str(abs(coefficient)))
            words += ["-" if coefficient < 0 else "+", "*".join(parts)]
        return " ".join(words).removeprefix("+ ")

    for symbol, definition in model.lets.items():
        yield f"let {names[symbol]} = {text(definition)}"
    for level, variables, objective, letter, rows in (
        ("leader", range(model.n), model.F, "G", model.G),
        ("follower", model.y, model.f, "g", model.g),
    ):
        yield f"{level}:"
        for v in variables:
            yield f"  var {names[v]}" + (" integer" if v in model.integers else "")
        sense = "maximize" if objective.maximize else "minimize"
        yield f"  {sense} {text(objective.terms)}  # {quoted(objective.name)}"
        for i, row in enumerate(rows):
            relation = "=" if row.equality else "<="
            yield f"  {letter}{i}: {text(row.terms)} {relation} 0  # {quoted(row.name)}"
    if model.uses_duals:
        yield "The leader also chooses among the follower's KKT multipliers."


# ---- Ranges (proofs/tree/README.md) ------------------------------------------------------------

End = Fraction | float  # the only floats are the two infinities
INF = math.inf


def times(a: End, b: End) -> End:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return counted(a * b)
    if a == 0 or b == 0:
        return ZERO
    return INF if (a > 0) == (b > 0) else -INF


def power_range(low: End, high: End, exponent: int) -> tuple[End, End]:
    if exponent == 1:
        return low, high
    a, b = (raised(e, exponent) if isinstance(e, Fraction) else e**exponent for e in (low, high))
    if exponent % 2 == 0 and low < 0 < high:
        return ZERO, max(a, b)
    return min(a, b), max(a, b)


class Sign(Enum):
    ZERO = "zero"
    NONNEGATIVE = "nonnegative"
    ANY = "any"


class Node:
    """The current node of a tree. Changes are logged, so that a branch can take them back."""

    def __init__(self, unknowns: int, integers: set[int]) -> None:
        self.integers = integers
        self.low: list[End] = [-INF] * unknowns
        self.high: list[End] = [INF] * unknowns
        self.facts: list[Polynomial] = []
        self.signs: list[Sign] = []
        self.pairs: list[tuple[int, int]] = []
        self.empty = False
        self.log: list[tuple[list[Any], int, Any]] = []

    def change(self, entries: list[T], index: int, value: T) -> None:
        self.log.append((entries, index, entries[index]))
        entries[index] = value

    def mark(self) -> tuple[int, bool]:
        return len(self.log), self.empty

    def return_to(self, mark: tuple[int, bool]) -> None:
        length, self.empty = mark
        while len(self.log) > length:
            entries, index, value = self.log.pop()
            entries[index] = value

    def narrow_lower(self, v: int, t: Fraction) -> None:
        if v in self.integers:
            t = Fraction(math.ceil(t))
        if t > self.low[v]:
            self.change(self.low, v, t)
            self.empty = self.empty or t > self.high[v]

    def narrow_upper(self, v: int, t: Fraction) -> None:
        if v in self.integers:
            t = Fraction(math.floor(t))
        if t < self.high[v]:
            self.change(self.high, v, t)
            self.empty = self.empty or t < self.low[v]

    def add_unknown(self) -> int:
        self.low.append(-INF)
        self.high.append(INF)
        return len(self.low) - 1

    def add_fact(self, p: Polynomial, sign: Sign) -> int:
        self.facts.append(p)
        self.signs.append(sign)
        self.narrow_by(len(self.facts) - 1)
        return len(self.facts) - 1

    def make_zero(self, fact: int) -> None:
        self.change(self.signs, fact, Sign.ZERO)
        self.narrow_by(fact)

    def narrow_by(self, fact: int) -> None:
        """A fact a*v + c narrows the box."""
        p, sign = self.facts[fact], self.signs[fact]
        if sign is Sign.ANY or len(p) - (() in p) != 1 or degree(p) != 1:
            return
        (v,) = max(p)
        a = p[(v,)]
        root = counted(-p.get((), ZERO) / a)
        if sign is Sign.ZERO or a > 0:
            self.narrow_lower(v, root)
        if sign is Sign.ZERO or a < 0:
            self.narrow_upper(v, root)

    def monomial_range(self, monomial: Monomial) -> tuple[End, End]:
        if len(monomial) == 1:
            return self.low[monomial[0]], self.high[monomial[0]]
        low: End = ONE
        high: End = ONE
        for v in set(monomial):
            ends = power_range(self.low[v], self.high[v], monomial.count(v))
            corners = [times(a, b) for a in (low, high) for b in ends]
            low, high = min(corners), max(corners)
        return low, high

    def highest(self, p: Polynomial) -> End:
        total = ZERO
        for monomial, coefficient in p.items():
            low, high = self.monomial_range(monomial)
            end = high if coefficient > 0 else low
            if not isinstance(end, Fraction):
                return INF
            total = counted(total + coefficient * end)
        return total

    def lowest(self, p: Polynomial) -> End:
        return -self.highest({monomial: -c for monomial, c in p.items()})


# ---- The tree (proofs/tree/) -------------------------------------------------------------------

PI_ENDS = Fraction("3.141592653589793"), Fraction("3.141592653589794")
STEP_NUMBER = re.compile("(-?[0-9]+)(?:/([0-9]+))?")


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise Fails(fault)


def step_number(word: str) -> Fraction:
    match = STEP_NUMBER.fullmatch(word)
    if not match:
        raise Fails(f"{quoted(word)} is no number")
    above, below = (whole(part, MAX_STEP_DIGITS) for part in match.groups("1"))
    require(below != 0, "a denominator is 0")
    return counted(Fraction(above, below))


def step_index(word: str, count: int, what: str) -> int:
    if word.isascii() and word.isdigit() and (index := whole(word, MAX_STEP_DIGITS)) < count:
        return index
    raise Fails(f"there is no {what} {quoted(word)}")


class Tree:
    """Follows the steps. Every extended point stays in the node, one that waits, or a leaf."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.phi = model.w.stop
        self.node = Node(self.phi + 1, model.integers)
        self.waiting: list[tuple[tuple[int, bool], Callable[[], None]]] = []
        self.bound: End = INF
        self.finished = self.has_model = self.has_optimality = False
        self.names: dict[frozenset[tuple[Monomial, Fraction]], int] = {}
        self.defined_from_y: dict[int, Polynomial] = {}  # in ascending order
        self.f: Polynomial = {}
        self.g: list[Polynomial] = []
        self.row_facts: list[int] = []  # for each j, the number of the fact -g[j]

    def replay(self, steps: list[str]) -> End:
        """The lower bound on the minimized F that the steps prove."""
        for number, step in enumerate(steps, 1):
            try:
                self.take(step.split(" "))
            except (Fails, Refused) as fault:
                raise type(fault)(f"step {number} of the tree, {quoted(step)}: {fault}") from None
        require(self.finished or not steps, "the tree ends before its last leaf")
        return self.bound if steps else -INF

    def take(self, words: list[str]) -> None:
        require(not self.finished, "it follows the last leaf")
        require(self.has_model or words[0] in ("let", "model"), "it comes before `model`")
        if words[0] in ("let", "model", "optimality", "sum"):
            require(not self.waiting, "it is not allowed while a node waits")
        if words[0] in ("optimality", "sum"):
            require(not self.node.empty, "it is not allowed in an empty node")
        match words:
            case ["let", "sum" | "name" as kind, text]:
                self.define(self.polynomial(text), kind == "name")
            case ["let", "pi"] if not self.has_model:
                s = self.node.add_unknown()
                self.node.narrow_lower(s, PI_ENDS[0])
                self.node.narrow_upper(s, PI_ENDS[1])
            case ["model"] if not self.has_model:
                self.state_model()
            case ["optimality"] if not self.has_optimality:
                self.state_optimality()
            case ["sum", *terms]:
                self.node.add_fact(*self.sum(terms))
            case ["lower" | "upper" as side, v, t, *terms]:
                self.derive(side == "lower", self.unknown(v), step_number(t), terms)
            case ["empty", *terms]:
                if not self.node.empty:
                    require(self.node.highest(self.sum(terms)[0]) < 0, "the sum can be >= 0")
                    self.node.empty = True
            case ["below" | "above" as side, v, t]:
                self.split(side == "below", self.unknown(v), step_number(t))
            case ["either", pair, member]:
                facts = self.node.pairs[step_index(pair, len(self.node.pairs), "pair")]
                k = step_index(member, 2, "member")
                self.branch(
                    lambda: self.node.make_zero(facts[k]), lambda: self.node.make_zero(facts[1 - k])
                )
            case ["leaf"]:
                self.leaf()
            case _:
                raise Fails("no such step can stand here in the tree of a polynomial model")

    def unknown(self, word: str) -> int:
        if not word.startswith("v"):
            raise Fails(f"{quoted(word)} is no unknown")
        return step_index(word[1:], len(self.node.low), "unknown")

    def polynomial(self, text: str) -> Polynomial:
        p: Polynomial = {}
        for monomial in text.split(","):
            number, *unknowns = monomial.split("*")
            add_term(p, tuple(sorted(map(self.unknown, unknowns))), step_number(number))
        return p

    # model.md

    def depends_on_y(self, p: Polynomial) -> bool:
        return any(v in self.model.y or v in self.defined_from_y for term in p for v in term)

    def define(self, p: Polynomial, is_name: bool) -> None:
        s = self.node.add_unknown()
        if self.depends_on_y(p):
            self.defined_from_y[s] = p
        if is_name:
            self.names.setdefault(frozenset(p.items()), s)
        self.node.add_fact(minus(unknown(s), p), Sign.ZERO)

    def named(self, p: Polynomial) -> Polynomial:
        Work.spend(len(p))
        s = self.names.get(frozenset(p.items()))
        return p if s is None else unknown(s)

    def state_model(self) -> None:
        model, node = self.model, self.node
        self.has_model = True
        F, *G = model.expand(model.leader, unknown, self.named)
        self.f, *self.g = model.expand(model.follower, unknown, self.named)
        node.add_fact(minus(unknown(self.phi), F), Sign.ZERO)
        facts = [
            node.add_fact(minus({}, p), Sign.ZERO if row.equality else Sign.NONNEGATIVE)
            for row, p in zip(model.G + model.g, G + self.g, strict=True)
        ]
        self.row_facts = facts[model.p :]

    def definitions_in(self, polynomials: list[Polynomial]) -> list[tuple[int, Polynomial]]:
        """The definitions that depend on y and that these use, in ascending order."""
        Work.spend(len(self.defined_from_y) + sum(map(len, polynomials)))
        used = {v for p in polynomials for term in p for v in term}
        for s, p in reversed(self.defined_from_y.items()):
            if s in used:
                used.update(v for term in p for v in term)
        return [(s, p) for s, p in self.defined_from_y.items() if s in used]

    # optimality.md

    def gradients(self, polynomials: list[Polynomial]) -> list[dict[int, Polynomial]]:
        """The derivatives of each by the entries of y, by the chain rule."""
        known = {k: {k: constant(ONE)} for k in self.model.y}

        def gradient(p: Polynomial) -> dict[int, Polynomial]:
            result: dict[int, Polynomial] = {}
            for v, outer in partials(p).items():
                for k, inner in known.get(v, {}).items():
                    add_multiple(result.setdefault(k, {}), ONE, product([outer, inner]))
            return result

        for s, definition in self.definitions_in(polynomials):
            known[s] = gradient(definition)
        return [gradient(p) for p in polynomials]

    def state_optimality(self) -> None:
        model, node = self.model, self.node
        self.has_optimality = True
        gradients = self.gradients([self.f, *self.g])
        norm: Polynomial = {}  # N, over the curved rows
        for j, (w, row) in enumerate(zip(model.w, model.g, strict=True)):
            if not row.equality:
                node.pairs.append((node.add_fact(unknown(w), Sign.NONNEGATIVE), self.row_facts[j]))
            if any(map(self.depends_on_y, gradients[1 + j].values())):
                norm[(w, w) if row.equality else (w,)] = ONE
        w0 = constant(ONE)
        if norm and not model.uses_duals:
            w0 = unknown(node.add_unknown())
            a = node.add_fact(w0, Sign.NONNEGATIVE)
            b = node.add_fact(minus(constant(ONE), w0), Sign.NONNEGATIVE)
            c = node.add_fact(minus(norm, constant(ONE)), Sign.ANY)
            node.pairs += [(a, b), (c, b)]
        stationarity: dict[int, Polynomial] = {k: {} for k in model.y}
        for weight, gradient in zip([w0, *map(unknown, model.w)], gradients, strict=True):
            for k, slope in gradient.items():
                add_multiple(stationarity[k], ONE, product([weight, slope]))
        for k in model.y:
            node.add_fact(stationarity[k], Sign.ZERO)

    # replies.md

    def loss_by_reply(self, text: str) -> Polynomial:
        """f(x, z) - f(x, y), for a z that is open to the follower all over the node."""
        model, node = self.model, self.node
        z = [self.polynomial(entry) for entry in text.split(";")]
        require(len(z) == model.m, "a reply has the wrong length")
        at_z = dict(zip(model.y, z, strict=True))
        for s, definition in self.definitions_in([self.f, *self.g]):
            at_z[s] = substitute(definition, at_z)
        for j, row in enumerate(model.g):
            fact = node.facts[self.row_facts[j]]
            slack = substitute(fact, at_z)
            if slack != fact:
                holds = node.lowest(slack) >= 0 and (not row.equality or node.highest(slack) <= 0)
                require(holds, f"a reply may break row g{j}")
        return minus(substitute(self.f, at_z), self.f)

    # sums.md

    def factor(self, word: str) -> tuple[Polynomial, Sign]:
        node, kind, text = self.node, word[:1], word[1:]
        if kind == "f":
            fact = step_index(text, len(node.facts), "fact")
            return node.facts[fact], node.signs[fact]
        if kind == "p":
            pair = node.pairs[step_index(text, len(node.pairs), "pair")]
            return product([node.facts[fact] for fact in pair]), Sign.ZERO
        if kind == "a":
            return self.polynomial(text), Sign.ANY
        if kind == "s":
            return product([self.polynomial(text)] * 2), Sign.NONNEGATIVE
        if kind == "b":
            p = self.polynomial(text)
            require(node.lowest(p) >= 0, "a factor `b` can be negative on the box")
            return p, Sign.ZERO if node.highest(p) == 0 else Sign.NONNEGATIVE
        if kind == "r":
            return self.loss_by_reply(text), Sign.NONNEGATIVE
        raise Fails(f"{quoted(word)} is no factor in the tree of a polynomial model")

    def sum(self, terms: list[str]) -> tuple[Polynomial, Sign]:
        """R, which is nonnegative at every point of the node, and zero if the sign says so."""
        total: Polynomial = {}
        sign = Sign.ZERO
        for term in terms:
            number, *words = term.split(":")
            require(1 <= len(words) <= 4, "a term needs one to four factors")
            weight = step_number(number)
            factors = [self.factor(word) for word in words]
            signs = [s for _, s in factors]
            if Sign.ZERO not in signs:
                require(Sign.ANY not in signs, "a product may have any sign")
                require(weight >= 0, "a nonnegative product has a negative weight")
                sign = Sign.NONNEGATIVE
            add_multiple(total, weight, product([p for p, _ in factors]))
        return total, sign

    def derive(self, lower: bool, v: int, t: Fraction, terms: list[str]) -> None:
        """Narrows an end of v to t, after showing that no point lies beyond t."""
        node = self.node
        if node.empty:
            return
        total, _ = self.sum(terms)
        mark = node.mark()
        (node.narrow_upper if lower else node.narrow_lower)(v, t)
        if not node.empty:
            highest = node.highest(total)
            slope = total.get((v,), ZERO)
            falls = node.high[v] == t and slope > 0 if lower else node.low[v] == t and slope < 0
            require(highest < 0 or (highest == 0 and falls), "the sum does not prove this end")
        node.return_to(mark)
        (node.narrow_lower if lower else node.narrow_upper)(v, t)

    # branches.md

    def split(self, below_first: bool, v: int, t: Fraction) -> None:
        def below() -> None:
            self.node.narrow_upper(v, t)

        def above() -> None:
            self.node.narrow_lower(v, Fraction(math.floor(t) + 1) if v in self.node.integers else t)

        self.branch(*((below, above) if below_first else (above, below)))

    def branch(self, first: Callable[[], None], second: Callable[[], None]) -> None:
        if len(self.waiting) == MAX_WAITING:
            raise Refused(f"the nodes that wait are past the limit of {MAX_WAITING}")
        self.waiting.append((self.node.mark(), second))
        first()

    def leaf(self) -> None:
        if not self.node.empty:
            self.bound = min(self.bound, self.node.low[self.phi])
        if self.waiting:
            mark, enter = self.waiting.pop()
            self.node.return_to(mark)
            enter()
        else:
            self.finished = True


# ---- Feasibility for a convex follower (proofs/second-checker.md) ------------------------------


def is_convex(p: Polynomial) -> bool:
    """Whether p is at most quadratic, with a positive semidefinite Hessian."""
    if degree(p) > 2:
        return False
    # The derivative of the quadratic part by v is row v of the Hessian, as a linear form.
    rows = partials({monomial: c for monomial, c in p.items() if len(monomial) == 2})
    while rows:
        v, row = rows.popitem()
        pivot = row.get((v,), ZERO)
        if row and pivot <= 0:
            return False
        for (u,), entry in row.items():
            if u != v:
                add_multiple(rows[u], -entry / pivot, row)
    return True


def nonnegative_solution(equations: list[Polynomial], unknowns: int) -> list[Fraction] | None:
    """A zero >= 0 of affine polynomials, or None if there is none. No proof relies on it.

    It is the first phase of the simplex method, with Bland's rule. Row i says that its basic
    unknown, at first an artificial one, is minus the rest of the row.
    """
    rows = [minus({}, p) if p.get((), ZERO) > 0 else dict(p) for p in equations]
    basis = [unknowns + i for i in range(len(rows))]
    total: Polynomial = {}  # minus the sum of the artificial unknowns
    for row in rows:
        add_multiple(total, ONE, row)
    while () in total:
        Work.spend(len(total) + len(rows))
        entering = min((term for term, c in total.items() if term and c > 0), default=None)
        if entering is None:
            return None
        _, _, leaving = min(
            (counted(-row.get((), ZERO) / row[entering]), basis[i], i)
            for i, row in enumerate(rows)
            if row.get(entering, ZERO) > 0
        )
        pivot: Polynomial = {}
        add_multiple(pivot, 1 / rows[leaving][entering], rows[leaving])
        for row in [*rows, total]:
            if entering in row:
                add_multiple(row, -row[entering], pivot)
        rows[leaving], basis[leaving] = pivot, entering[0]
    values = {v: -row.get((), ZERO) for v, row in zip(basis, rows, strict=True)}
    return [values.get(v, ZERO) for v in range(unknowns)]


class Follower:
    """The follower's problem at the x of a point, in polynomials of y."""

    def __init__(self, model: Model, point: list[Fraction]) -> None:
        self.model, self.point = model, point
        self.f, *self.g = model.expand(
            model.follower, lambda v: unknown(v) if v in model.y else constant(point[v])
        )
        self.values = [value_at(p, point) for p in self.g]
        self.active = [j for j, value in enumerate(self.values) if value == 0]

    def slopes(self, p: Polynomial) -> dict[int, Fraction]:
        return {k: value_at(slope, self.point) for k, slope in partials(p).items()}

    def lagrangian(self, w: list[Fraction]) -> Polynomial:
        total = dict(self.f)
        for weight, p in zip(w, self.g, strict=True):
            add_multiple(total, weight, p)
        return total

    def are_multipliers(self, w: list[Fraction]) -> bool:
        for row, weight, value in zip(self.model.g, w, self.values, strict=True):
            if (weight < 0 and not row.equality) or (weight != 0 and value != 0):
                return False
        return not any(self.slopes(self.lagrangian(w)).values())

    def find_multipliers(self) -> list[Fraction] | None:
        columns = [(j, 1) for j in self.active]
        columns += [(j, -1) for j in self.active if self.model.g[j].equality]
        equations = {k: constant(slope) for k, slope in self.slopes(self.f).items()}
        for column, (j, sign) in enumerate(columns):
            for k, slope in self.slopes(self.g[j]).items():
                add_term(equations.setdefault(k, {}), (column,), sign * slope)
        solution = nonnegative_solution(list(equations.values()), len(columns))
        if solution is None:
            return None
        w = [ZERO] * self.model.q
        for (j, sign), value in zip(columns, solution, strict=True):
            w[j] += sign * value
        return w

    def is_best_reply_by(self, w: list[Fraction] | None) -> bool:
        return w is not None and self.are_multipliers(w) and is_convex(self.lagrangian(w))


def prove_feasible(model: Model, point: list[Fraction], omega: list[Fraction] | None) -> None:
    """`point` is x and y, and with duals also omega."""
    for v in sorted(model.integers):
        require(point[v].denominator == 1, f"the integer variable v{v} is not whole")
    G = model.expand(model.leader[1:], lambda v: constant(point[v]))
    follower = Follower(model, point)
    for letter, rows, values in (
        ("G", model.G, [p.get((), ZERO) for p in G]),
        ("g", model.g, follower.values),
    ):
        for i, (row, value) in enumerate(zip(rows, values, strict=True)):
            holds = value == 0 if row.equality else value <= 0
            require(holds, f"the point breaks row {letter}{i}, {quoted(row.name)}")
    if model.uses_duals:
        duals = point[model.w.start :]
        require(follower.are_multipliers(duals), "the duals are no multipliers of the follower")
    if follower.is_best_reply_by(omega):
        return
    found = follower.find_multipliers()
    if follower.is_best_reply_by(found):
        return
    if found is not None:
        raise NotCovered("the follower's Lagrangian is no convex quadratic")
    # Where the active rows are affine, every minimizer has multipliers.
    curved = any(degree(follower.g[j]) > 1 for j in follower.active)
    require(curved, "y is no KKT point of the follower, so it is no best reply")
    raise NotCovered("the follower has no multipliers at y")


# ---- The certificate (docs/certificates.md) ----------------------------------------------------

DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def exact_number(text: str) -> Fraction:
    def value(part: str) -> Fraction:
        match = DECIMAL.fullmatch(part)
        if not match:
            raise Refused(f"{quoted(text)} is no number")
        sign, before, after, exponent = match.groups("")
        shift = whole(exponent or "0")
        if abs(shift) > MAX_CHARACTERS:
            raise Refused(f"a decimal exponent is past the limit of {MAX_CHARACTERS}")
        return counted(whole(sign + before + after) * Fraction(10) ** (shift - len(after)))

    if len(text) > MAX_CHARACTERS:
        raise Refused(f"a number is past the limit of {MAX_CHARACTERS} characters")
    above, slash, below = text.partition("/")
    denominator = value(below) if slash else ONE
    if denominator == 0:
        raise Refused(f"{quoted(text)} divides by 0")
    return counted(value(above) / denominator)


def read_json(path: str) -> dict[str, Any]:
    def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) != len(pairs):
            raise Refused("an object has a key twice")
        return result

    def no_constant(word: str) -> None:
        raise Refused(f"it is no JSON: {word}")

    too_deep = Refused(f"the nesting is past the limit of {MAX_NESTING}")
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
        if len(data) > MAX_BYTES:
            raise Refused(f"the file is past the limit of {MAX_BYTES >> 20} MiB")
        Work.left = FREE_WORK + WORK_PER_BYTE * len(data)
        content = json.loads(
            data.decode("utf-8-sig"),
            object_pairs_hook=unique_keys,
            parse_int=whole,
            parse_constant=no_constant,
        )
    except OSError as error:
        raise Refused(f"it cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise Refused(f"it is no JSON in UTF-8: {error}") from None
    except RecursionError:
        raise too_deep from None
    if not isinstance(content, dict):
        raise Refused("it is no JSON object")
    level: list[Any] = [content]
    for _ in range(MAX_NESTING):
        inside = (v for c in level for v in (c.values() if isinstance(c, dict) else c))
        level = [v for v in inside if isinstance(v, dict | list)]
    if level:
        raise too_deep
    return content


def entry(parent: dict[str, Any], key: str, kind: type[T], default: T | None = None) -> T:
    value = parent.get(key, default)
    if type(value) is not kind:
        raise Refused(f"the field {quoted(key)} is missing or has the wrong type")
    return value


def shown(value: End) -> str:
    if not isinstance(value, Fraction) or value.denominator == 1:
        return str(value)
    return f"{value} (about {decimal.Context(prec=10).divide(value.numerator, value.denominator)})"


class Claims:
    """Proves the claims of proofs/global.md. Each proof returns the statement that it proved.

    In here F is minimized; `sense` turns a value back into what the model's author wrote.
    """

    def __init__(self, content: dict[str, Any], model: Model) -> None:
        self.model = model
        self.sense = -ONE if model.F.maximize else ONE
        if entry(content, "sense", str) != ("maximize" if model.F.maximize else "minimize"):
            raise Refused("`sense` is not that of the leader")
        self.bound: End | None = None
        self.gap = ZERO
        self.steps: list[str] = []
        if "bound" in content:
            text = entry(content, "bound", str)
            written = float(text) if text in ("inf", "-inf") else exact_number(text)
            self.bound = times(self.sense, written)
            self.gap = exact_number(entry(content, "gap", str))
            self.steps = entry(content, "tree", list, [])
            if self.gap < 0:
                raise Refused("`gap` is negative")
            if not all(isinstance(step, str) for step in self.steps):
                raise Refused("a step of the tree is no string")
        self.has_witness = "witness" in content
        self.xy: list[Fraction] | None = None
        self.omega: list[Fraction] | None = None
        if self.has_witness:
            self.read_witness(entry(content, "witness", dict))
        self.results: dict[str, str | Fails | NotCovered] = {}

    def read_witness(self, witness: dict[str, Any]) -> None:
        n, m, p, q = self.model.n, self.model.m, self.model.p, self.model.q
        coordinates = entry(witness, "coordinates", list)
        has_omega = entry(witness, "follower_multipliers", bool)
        omega_start = n + m + (m + p + 2 * q if "lambda" in witness else 0)
        length = omega_start + entry(witness, "replies", int) * (m + q + 1)
        if has_omega:
            length += q + (p + q + m if entry(witness, "leader_multipliers", bool) else 0)
        if len(coordinates) != length or witness["replies"] < 0:
            raise Refused("the coordinates of the witness do not fit the model")
        if not all(isinstance(c, str | dict) for c in coordinates):
            raise Refused("a coordinate of the witness has the wrong type")

        def rationals(part: list[Any]) -> list[Fraction] | None:
            return None if any(isinstance(c, dict) for c in part) else list(map(exact_number, part))

        self.xy = rationals(coordinates[: n + m])
        if has_omega or q == 0:
            self.omega = rationals(coordinates[omega_start : omega_start + q])

    def prove(self, claim: str) -> str:
        """Each proof runs once, however many claims rest on it."""
        proofs = {
            "bound": self.prove_bound,
            "infeasible": self.prove_infeasible,
            "bilevel_feasible": self.prove_bilevel_feasible,
            "global_minimum": self.prove_global_minimum,
            "global_within_gap": self.prove_global_within_gap,
        }
        if claim not in self.results:
            try:
                if claim not in proofs:
                    raise NotCovered("it is left to `bicert check`")
                self.results[claim] = proofs[claim]()
            except (Fails, NotCovered) as fault:
                self.results[claim] = fault
        result = self.results[claim]
        if isinstance(result, Exception):
            raise result
        return result

    def rest_on(self, claim: str) -> None:
        try:
            self.prove(claim)
        except (Fails, NotCovered) as fault:
            raise type(fault)(f"it rests on {claim}: {fault}") from None

    @cached_property
    def point(self) -> list[Fraction]:
        require(self.has_witness, "the certificate has no point")
        if self.xy is None:
            raise NotCovered("the point is not given in rationals")
        if not self.model.uses_duals:
            return self.xy
        if self.omega is None:
            raise NotCovered("the duals are not given in rationals")
        return self.xy + self.omega

    @cached_property
    def F(self) -> Fraction:
        point = self.point
        (value,) = self.model.expand(self.model.leader[:1], lambda v: constant(point[v]))
        return value.get((), ZERO)

    def stated_bound(self) -> End:
        if self.bound is None:
            raise Fails("the certificate has no bound")
        return self.bound

    def written(self, value: End) -> str:
        return shown(times(self.sense, value))

    def prove_bound(self) -> str:
        stated, proved = self.stated_bound(), Tree(self.model).replay(self.steps)
        if stated > proved:
            raise Fails(f"the tree proves only the bound {self.written(proved)}")
        relation = "<=" if self.model.F.maximize else ">="
        return f"F {relation} {self.written(stated)} at every bilevel-feasible point"

    def prove_infeasible(self) -> str:
        require(self.stated_bound() == INF, "the bound leaves room for a point")
        self.rest_on("bound")
        return "no point is bilevel-feasible"

    def prove_bilevel_feasible(self) -> str:
        prove_feasible(self.model, self.point, self.omega)
        return f"the witness is bilevel-feasible, with F = {self.written(self.F)}"

    def prove_global_minimum(self) -> str:
        require(self.stated_bound() >= self.F, "F does not reach the bound")
        self.rest_on("bound")
        self.rest_on("bilevel_feasible")
        return f"no bilevel-feasible point is better than F = {self.written(self.F)}"

    def prove_global_within_gap(self) -> str:
        bound = self.stated_bound()
        within = bound >= self.F - self.gap * max(ONE, abs(self.F))
        require(within, "F is not within the gap of the bound")
        self.rest_on("bound")
        self.rest_on("bilevel_feasible")
        return (
            f"no bilevel-feasible point is better than F = {self.written(self.F)} "
            f"by more than gap * max(1, |F|), with gap = {shown(self.gap)}"
        )


def claims_of(content: dict[str, Any]) -> Iterator[tuple[str, bool]]:
    """Each claim, and whether it is that something is proved rather than refuted."""
    if "bound" in content:
        yield "bound", True
    verdicts = entry(content, "verdicts", dict)
    for key in verdicts:
        status = entry(entry(verdicts, key, dict), "status", str)
        if status not in ("proved", "refuted", "undecided"):
            raise Refused(f"{quoted(status)} is no status")
        name = key if re.fullmatch("[a-z0-9_]{1,40}", key) and key != "bound" else quoted(key)
        if status != "undecided":
            yield name, status == "proved"
        if "hypotheses" in verdicts[key]:
            yield f"{name}.hypotheses", True
    if "enclosure" in content:
        yield "enclosure", True


# ---- The report --------------------------------------------------------------------------------

TRUSTED = (
    "the model is read from the flat form. Its expansion from the model as written is trusted "
    "here; `bicert check` proves that the two forms agree"
)


@dataclass
class Report:
    model: list[str] = field(default_factory=list)
    proved: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    not_covered: dict[str, list[str]] = field(default_factory=dict)  # the claims, by the reason

    def lines(self, path: str) -> Iterator[str]:
        if self.failed:
            yield f"{path}: rejected"
        else:
            yield f"{path}: {'every covered claim is proved' if self.proved else 'covers no claim'}"
        yield from (f"    {line}" for line in self.model)
        yield from (f"  proved {claim}: {statement}" for claim, statement in self.proved.items())
        yield from (f"  FAILED {claim}: {fault}" for claim, fault in self.failed.items())
        for reason, claims in self.not_covered.items():
            yield f"  not covered {', '.join(claims)}: {reason}"
        if self.proved or self.failed or self.model:
            yield f"  note: {TRUSTED}"


def check(path: str, print_model: bool = False) -> Report:
    content = read_json(path)
    version = entry(content, "format", int)
    if version not in (1, 2, 3):
        raise Refused("its format is not 1, 2 or 3")
    if content.get("pessimistic", False) is not False:
        raise Refused("it is about a pessimistic leader")
    claimed = list(claims_of(content))
    report = Report()
    model = Model(entry(content, "flat", str)) if version > 1 and "flat" in content else None
    if model and print_model:
        report.model = list(printed_model(model))
    claims = Claims(content, model) if model and model.polynomial else None
    for name, is_proof in claimed:
        try:
            if model is None:
                raise NotCovered("the certificate has no flat form")
            if claims is None:
                raise NotCovered("the model is not polynomial with rational data")
            if not is_proof:
                raise NotCovered("a refutation is left to `bicert check`")
            report.proved[name] = claims.prove(name)
        except Fails as fault:
            report.failed[name] = str(fault)
        except NotCovered as reason:
            report.not_covered.setdefault(str(reason), []).append(name)
    return report


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("certificates", nargs="+", metavar="CERTIFICATE")
    parser.add_argument("--print-model", action="store_true", help="print the model that is read")
    options = parser.parse_args(arguments)
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)  # `whole` has its own limits
    proved = failed = refused = False
    for path in options.certificates:
        label = path if path.isprintable() else ascii(path)
        try:
            report = check(path, options.print_model)
        except (Refused, MemoryError) as fault:
            print(f"{label}: refused: {str(fault) or 'out of memory'}", file=sys.stderr)
            refused = True
            continue
        print("\n".join(report.lines(label)), flush=True)
        proved = proved or bool(report.proved)
        failed = failed or bool(report.failed)
    return 1 if failed else 2 if refused else 0 if proved else 3


if __name__ == "__main__":
    sys.exit(main())
