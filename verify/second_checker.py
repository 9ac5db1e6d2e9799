#!/usr/bin/env python3
"""A second checker of bicert's certificates, in exact rationals and the standard library alone.

It shares no code with bicert, and follows docs/certificates.md, docs/flat-form.md, proofs/tree/,
proofs/followers.md, proofs/pessimistic.md and proofs/second-checker.md. It covers polynomial models
with rational data, and what it proves is about the certificate's flat form.

Exit status: 0 if every covered claim is proved and there is at least one, 1 if a covered claim
fails, 2 if a file is damaged or past a limit, 3 if nothing is proved.
"""

from __future__ import annotations

import argparse
import decimal
import json
import math
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

T = TypeVar("T")
Number = int | Fraction  # divide with `ratio`, since int / int is a float
N = TypeVar("N", bound=Number)


class Refused(Exception):
    """The file is damaged or past a limit. Nothing is said of its claims."""


class Fails(Exception):
    """A claim is false, or the proof that the certificate gives for it is wrong."""


class NotCovered(Exception):
    """A claim may be true, but needs an argument that this checker does not have."""


def require(condition: bool, fault: str) -> None:
    if not condition:
        raise Fails(fault)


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
MAX_ROWS_TRIED = 30  # active affine rows, each tested for being an equality by the simplex method
FREE_WORK = 500_000
WORK_PER_BYTE = 50
LONG = 1 << 1024  # up to here, eight operations on the ints of a sum count as one


class Work:
    """Counts operations, so that a short file cannot ask for a long computation."""

    left = FREE_WORK

    @staticmethod
    def spend(operations: int) -> None:
        Work.left -= operations
        if Work.left < 0:
            raise Refused("the work is past the limit for a file of this size")


def bits(value: Number) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def counted(value: N) -> N:
    """The result of one operation. On long numbers, its cost is quadratic in their length."""
    size = value.bit_length() if isinstance(value, int) else bits(value)
    if size > MAX_BITS:
        raise Refused(f"a number is past the limit of {MAX_BITS} bits")
    Work.spend(1 + (size * size >> 20))
    return value


def ratio(above: Number, below: Number) -> Number:
    """The quotient, as an int if it is whole: those are many times faster."""
    value = counted(above if below == 1 else Fraction(above, below))
    return value.numerator if value.denominator == 1 else value


def raised(value: Number, exponent: int) -> Number:
    if bits(value) * exponent > MAX_BITS:
        raise Refused(f"a power is past the limit of {MAX_BITS} bits")
    return counted(value**exponent)


def whole(digits: str, limit: int = MAX_CHARACTERS) -> int:
    if len(digits) > 10:
        if len(digits.lstrip("-")) > limit:
            raise Refused(f"a number is past the limit of {limit} digits")
        Work.spend(len(digits) ** 2 >> 19)
    return int(digits)


# ---- Polynomials -------------------------------------------------------------------------------

Monomial = tuple[int, ...]  # unknowns in ascending order, each as often as its exponent
Polynomial = dict[Monomial, Number]  # no coefficient is 0
Ints = dict[Monomial, int]  # a positive multiple of a polynomial


def constant(value: Number) -> Polynomial:
    return {(): value} if value else {}


def unknown(index: int) -> Polynomial:
    return {(index,): 1}


def add_term(total: Polynomial, monomial: Monomial, coefficient: Number) -> None:
    if len(monomial) > MAX_DEGREE:
        raise Refused(f"a monomial is past the limit of degree {MAX_DEGREE}")
    if monomial in total:
        coefficient += total[monomial]
    if counted(coefficient):
        total[monomial] = coefficient
    else:
        total.pop(monomial, None)


def add_multiple(total: Polynomial, weight: Number, p: Polynomial) -> None:
    for monomial, coefficient in p.items():
        add_term(total, monomial, weight * coefficient)


def plus(p: Polynomial, q: Polynomial, weight: Number = 1) -> Polynomial:
    total = dict(p)
    add_multiple(total, weight, q)
    return total


def minus(p: Polynomial, q: Polynomial) -> Polynomial:
    return plus(p, q, -1)


def product(factors: Sequence[Polynomial]) -> Polynomial:
    result = factors[0] if factors else constant(1)
    for factor in factors[1:]:
        if len(result) * len(factor) > MAX_PRODUCTS:
            raise Refused(f"a product is past the limit of {MAX_PRODUCTS} terms")
        Work.spend(1 + len(result) * len(factor))
        so_far, result = result, {}
        for left, a in so_far.items():
            for right, b in factor.items():
                add_term(result, tuple(sorted(left + right)), a * b)
    return result


def change_by(p: Polynomial, replacements: dict[int, Polynomial]) -> Polynomial:
    """What p gains when the given unknowns are replaced, all at once."""
    Work.spend(len(p))
    result: Polynomial = {}
    for monomial, coefficient in p.items():
        if not replacements.keys().isdisjoint(monomial):
            factors = [replacements.get(v, unknown(v)) for v in monomial]
            add_multiple(result, coefficient, product(factors))
            add_term(result, monomial, -coefficient)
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


def value_at(p: Polynomial, point: Sequence[Number]) -> Number:
    total: Number = 0
    for monomial, term in p.items():
        for v in monomial:
            term = counted(term * point[v])
        total = counted(total + term)
    return total


def degree(p: Polynomial) -> int:
    return max(map(len, p), default=0)


def unknowns_in(p: Iterable[Monomial]) -> set[int]:
    return {v for monomial in p for v in monomial}


def reached(start: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> list[int]:
    """The start and all that it leads to, in ascending order."""
    found, waiting = set(), list(start)
    while waiting:
        Work.spend(1)
        if (v := waiting.pop()) not in found:
            found.add(v)
            waiting += neighbours(v)
    return sorted(found)


# ---- The flat form (docs/flat-form.md) ---------------------------------------------------------

# A term is a coefficient and (symbol, exponent) pairs. The symbols are numbered: x, y, the
# multipliers w, and then the names t.
Term = tuple[Number, list[tuple[int, int]]]
Sum = list[Term]
WHOLE = "(0|[1-9][0-9]*)"
UNARY = ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "tanh", "abs", "sign")
ARITY = {"pi": 0, **dict.fromkeys(UNARY, 1), **dict.fromkeys(("div", "pow", "min", "max"), 2)}


def negated(terms: Sum) -> Sum:
    return [(-c, factors) for c, factors in terms]


def symbols_of(terms: Sum) -> set[int]:
    return {v for _, factors in terms for v, _ in factors}


@dataclass
class Objective:
    maximize: bool
    terms: Sum
    name: str = ""

    def minimized(self) -> Sum:
        return negated(self.terms) if self.maximize else self.terms


@dataclass
class Row:
    equality: bool
    terms: Sum
    name: str


@dataclass
class Follower:
    f: Objective
    entries: range  # its symbols
    rows: range  # its places in g


@dataclass
class Model:
    """The problem that a flat form states, or one that is made from it."""

    n: int
    m: int
    q: int
    uses_duals: bool
    integers: set[int]
    lets: dict[int, Sum]
    F: Objective
    G: list[Row]
    g: list[Row]
    followers: list[Follower]

    @cached_property
    def y(self) -> range:
        return range(self.n, self.n + self.m)

    @cached_property
    def w(self) -> range:
        return range(self.y.stop, self.y.stop + self.q)

    def leader_sums(self) -> list[Sum]:
        return [self.F.minimized(), *(row.terms for row in self.G)]

    def sums_of(self, follower: Follower) -> list[Sum]:
        return [follower.f.minimized(), *(self.g[j].terms for j in follower.rows)]

    def symbols_in(self, sums: Iterable[Sum]) -> list[int]:
        """The symbols that the sums use, directly or through a `let`."""
        start = (v for terms in sums for v in symbols_of(terms))
        return reached(start, lambda v: symbols_of(self.lets.get(v, [])))

    def expand(
        self,
        sums: list[Sum],
        variable: Callable[[int], Polynomial] = unknown,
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

        for v in self.symbols_in(sums):
            values[v] = expanded(self.lets[v]) if v in self.lets else variable(v)
        return [expanded(terms) for terms in sums]

    def values(self, sums: list[Sum], point: Sequence[Number]) -> list[Number]:
        return [p.get((), 0) for p in self.expand(sums, lambda v: constant(point[v]))]


class FlatForm:
    """Reads the text. Its `model` is fit to compute with only if it is `polynomial`."""

    def __init__(self, text: str) -> None:
        if not text.endswith("\n"):
            raise Refused("the flat form does not end with a line feed")
        self.lines = text.split("\n")[:-1]
        self.lines_read = 0
        self.polynomial = True
        first_version = self.line("flat ([12])")[0] == "1"
        n, m, p, q = map(whole, self.line(f"sizes {WHOLE} {WHOLE} {WHOLE} {WHOLE}")[:4])
        if n + m + p + q > len(self.lines):
            raise Refused("the flat form has fewer lines than its sizes need")
        uses_duals = self.line("uses_duals (yes|no)")[0] == "yes"
        shares = [(range(n, n + m), range(q))] if first_version else self.shares(n, m, q)
        self.names: list[str] = []
        integers = set()
        for v in range(n + m):
            kinds = "real" if first_version and v >= n else "real|integer"
            kind, name = self.line(f"var v{WHOLE} {'leader' if v < n else 'follower'} ({kinds})", v)
            self.names.append(name)
            if kind == "integer":
                integers.add(v)
        self.first_let = n + m + q
        self.lets: dict[int, Sum] = {}
        self.functions: dict[int, str] = {}  # of the lets that call one, on their sum's symbols
        while self.next_is("let "):
            self.define(self.line(f"let t{WHOLE} = (.+)", len(self.lets))[0])
        F = self.objective("leader")
        followers = [Follower(self.objective("follower"), *share) for share in shares]
        G = [self.row("G", i) for i in range(p)]
        g = [self.row("g", j) for j in range(q)]
        while self.lines_read < len(self.lines):
            self.sum(self.line("dual (.+)")[0])
        self.model = model = Model(n, m, q, uses_duals, integers, self.lets, F, G, g, followers)
        free_of_w = [terms for follower in followers for terms in model.sums_of(follower)]
        free_of_w += [] if uses_duals else model.leader_sums()
        if any(v in model.w for v in model.symbols_in(free_of_w)):
            raise Refused("the flat form has a multiplier where none may stand")

    def shares(self, n: int, m: int, q: int) -> list[tuple[range, range]]:
        """Each follower's entries and rows."""
        shares: list[tuple[range, range]] = []
        v, j = n, 0
        while not shares or self.next_is("follower "):
            sizes = self.line(f"follower {WHOLE} ([1-9][0-9]*) {WHOLE}", len(shares))
            entries, rows = map(whole, sizes[:2])
            shares.append((range(v, v + entries), range(j, j + rows)))
            v, j = v + entries, j + rows
        if (v, j) != (n + m, q):
            raise self.damaged("the followers' sizes do not add up")
        return shares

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

    def define(self, text: str) -> None:
        symbol = self.first_let + len(self.lets)
        function, *operands = text.split(" ")
        if ARITY.get(function) == len(operands):
            self.polynomial = False
            self.functions[symbol] = function
            self.lets[symbol] = [(1, [(self.symbol(word), 1)]) for word in operands]
        else:
            self.lets[symbol] = self.sum(text)

    def sum(self, text: str) -> Sum:
        return [self.term(word) for word in text.split(" ")]

    def term(self, word: str) -> Term:
        if not word.startswith(("+", "-")):
            raise self.damaged(f"the term {quoted(word)} has no sign")
        coefficient: Number = 1
        factors = word[1:].split("*")
        if number := re.fullmatch(f"{WHOLE}(?:/([1-9][0-9]*))?", factors[0]):
            above, below = (whole(part, MAX_BITS // 3) for part in number.groups("1"))
            coefficient, factors = ratio(above, below), factors[1:]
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
            if word[0] == "v" and index < self.first_let:
                return index
            if word[0] == "t" and index < len(self.lets):
                return self.first_let + index
        raise self.damaged(f"{quoted(word)} is no symbol that exists")


def printed_model(flat: FlatForm) -> Iterator[str]:
    """The model for a person to read. A name is used only if it can be taken for nothing else."""
    model = flat.model
    plain = all(re.fullmatch(r"[A-Za-z_]\w*(\[[\w,.'-]*\])?", s, re.ASCII) for s in flat.names)
    distinct = len(set(flat.names)) == len(flat.names)
    names = flat.names if plain and distinct else [f"v{v}" for v in range(model.y.stop)]
    names = names + [f"multiplier(g{j})" for j in range(model.q)]
    names += [f"${t}" for t in range(len(model.lets))]

    def text(terms: Sum) -> str:
        words = []
        for coefficient, factors in terms:
            parts = [names[v] + ("" if power == 1 else f"^{power}") for v, power in factors]
            if abs(coefficient) != 1 or not parts:
                parts.insert(0, str(abs(coefficient)))
            words += ["-" if coefficient < 0 else "+", "*".join(parts)]
        return " ".join(words).removeprefix("+ ")

    for symbol, terms in model.lets.items():
        if function := flat.functions.get(symbol):
            yield f"let {names[symbol]} = {function}({', '.join(text([t]) for t in terms)})"
        else:
            yield f"let {names[symbol]} = {text(terms)}"
    levels = [("leader", range(model.n), model.F, "G", list(enumerate(model.G)))]
    for k, one in enumerate(model.followers):
        level = f"follower {k}" if len(model.followers) > 1 else "follower"
        levels.append((level, one.entries, one.f, "g", [(j, model.g[j]) for j in one.rows]))
    for level, variables, objective, letter, rows in levels:
        yield f"{level}:"
        for v in variables:
            yield f"  var {names[v]}" + (" integer" if v in model.integers else "")
        sense = "maximize" if objective.maximize else "minimize"
        yield f"  {sense} {text(objective.terms)}  # {quoted(objective.name)}"
        for i, row in rows:
            relation = "=" if row.equality else "<="
            yield f"  {letter}{i}: {text(row.terms)} {relation} 0  # {quoted(row.name)}"
    if model.uses_duals:
        yield "The leader also chooses among the follower's KKT multipliers."


# ---- Nodes and ranges (proofs/tree/README.md) --------------------------------------------------

End = Number | float  # the only floats are the two infinities
INF = math.inf
LOW, HIGH = 0, 1  # the sides of a range


def times(a: End, b: End) -> End:
    if not isinstance(a, float) and not isinstance(b, float):
        return counted(a * b)
    if a == 0 or b == 0:
        return 0
    return INF if (a > 0) == (b > 0) else -INF


def power_range(low: End, high: End, exponent: int) -> tuple[End, End]:
    if exponent == 1:
        return low, high
    a, b = (e**exponent if isinstance(e, float) else raised(e, exponent) for e in (low, high))
    if exponent % 2 == 0 and low < 0 < high:
        return 0, max(a, b)
    return min(a, b), max(a, b)


class Sign(Enum):
    ZERO = "zero"
    NONNEGATIVE = "nonnegative"
    ANY = "any"


class Scaled(NamedTuple):
    """A polynomial as ints over one denominator, in which sums are formed."""

    above: Ints
    below: int
    width: int  # the bits of the longest coefficient


def scaled(p: Polynomial) -> Scaled:
    below = 1
    for c in p.values():
        if below % c.denominator:
            below = counted(math.lcm(below, c.denominator))
    Work.spend(len(p) * (1 + (below.bit_length() ** 2 >> 20)))
    above = {term: c.numerator * (below // c.denominator) for term, c in p.items()}
    return Scaled(above, below, max(map(int.bit_length, above.values()), default=0))


Mark = tuple[int, int, int, bool]


class Node:
    """The current node of a tree. A trail of its changes lets a branch take them back."""

    def __init__(self, unknowns: int, integers: set[int]) -> None:
        Work.spend(unknowns >> 4)
        self.integer = [v in integers for v in range(unknowns)]
        self.ends: tuple[list[End], list[End]] = [-INF] * unknowns, [INF] * unknowns
        self.open = [False] * unknowns, [False] * unknowns
        self.facts: list[Polynomial] = []
        self.scaled: list[Scaled] = []
        self.signs: list[Sign] = []
        self.pairs: list[tuple[int, int]] = []  # made only where no mark is held
        self.empty = False
        self.trail: list[tuple[list[Any], int, Any]] = []

    def change(self, entries: list[T], index: int, value: T) -> None:
        self.trail.append((entries, index, entries[index]))
        entries[index] = value

    def mark(self) -> Mark:
        return len(self.trail), len(self.integer), len(self.facts), self.empty

    def return_to(self, mark: Mark) -> None:
        length, unknowns, facts, self.empty = mark
        while len(self.trail) > length:
            entries, index, value = self.trail.pop()
            entries[index] = value
        if len(self.facts) > facts or len(self.integer) > unknowns:
            del self.facts[facts:], self.scaled[facts:], self.signs[facts:]
            for entries in (self.integer, *self.ends, *self.open):
                del entries[unknowns:]

    def narrow(self, side: int, v: int, t: Number, is_open: bool = False) -> None:
        if self.integer[v]:
            if side == LOW:
                t = math.floor(t) + 1 if is_open else math.ceil(t)
            else:
                t = math.ceil(t) - 1 if is_open else math.floor(t)
            is_open = False
        old = self.ends[side][v]
        if (t > old if side == LOW else t < old) or (is_open and t == old):
            self.change(self.ends[side], v, t)
            if is_open != self.open[side][v]:
                self.change(self.open[side], v, is_open)
            low, high = self.ends[LOW][v], self.ends[HIGH][v]
            if low >= high and (low > high or self.open[LOW][v] or self.open[HIGH][v]):
                self.empty = True

    def add_unknown(self, integer: bool = False) -> int:
        self.integer.append(integer)
        for side, end in enumerate((-INF, INF)):
            self.ends[side].append(end)
            self.open[side].append(False)
        return len(self.integer) - 1

    def add_fact(self, p: Polynomial, sign: Sign) -> int:
        self.facts.append(p)
        self.scaled.append(scaled(p))
        self.signs.append(sign)
        self.narrow_by(len(self.facts) - 1)
        return len(self.facts) - 1

    def add_row(self, row: Row, p: Polynomial) -> int:
        return self.add_fact(minus({}, p), Sign.ZERO if row.equality else Sign.NONNEGATIVE)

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
        root = ratio(-p.get((), 0), a)
        if sign is Sign.ZERO or a > 0:
            self.narrow(LOW, v, root)
        if sign is Sign.ZERO or a < 0:
            self.narrow(HIGH, v, root)

    def is_whole(self, p: Polynomial) -> bool:
        """Whether p has a whole value at every point, by its form."""
        whole_unknowns = all(self.integer[v] for v in unknowns_in(p))
        return whole_unknowns and all(c.denominator == 1 for c in p.values())

    def monomial_range(self, monomial: Monomial) -> tuple[End, End]:
        result: tuple[End, End] | None = None
        for v in set(monomial):
            ends = power_range(self.ends[LOW][v], self.ends[HIGH][v], monomial.count(v))
            if result:
                corners = [times(a, b) for a in result for b in ends]
                ends = min(corners), max(corners)
            result = ends
        return result or (1, 1)

    def sign_at(self, side: int, p: Ints) -> int:
        """The sign of the lowest or the highest value of p on the closure of the box."""
        Work.spend(len(p) >> 3)
        above, below = 0, 1
        for monomial, c in p.items():
            at = side if c > 0 else 1 - side
            if len(monomial) == 1:
                end = self.ends[at][monomial[0]]
            else:
                end = self.monomial_range(monomial)[at]
            if not end:
                continue
            if isinstance(end, float):
                return 1 if side == HIGH else -1
            if below % (denominator := end.denominator):
                more = denominator // math.gcd(below, denominator)
                above, below = above * more, counted(below * more)
            above += c * end.numerator * (below // denominator)
            if abs(above) > LONG or below > LONG:
                counted(abs(above) + below)
        return (above > 0) - (above < 0)

    def has_open_top(self, p: Ints) -> bool:
        """Whether a term of degree 1 is highest at an open end, so that p never is."""
        return any(len(term) == 1 and self.open[c > 0][term[0]] for term, c in p.items())


# ---- The tree (proofs/tree/) -------------------------------------------------------------------

PI_ENDS = Fraction("3.141592653589793"), Fraction("3.141592653589794")
STEP_NUMBER = re.compile("(-?[0-9]+)(?:/([0-9]+))?")
SIDES = {"lower": LOW, "above": LOW, "over": LOW, "upper": HIGH, "below": HIGH, "under": HIGH}


def step_quotient(word: str) -> tuple[int, int]:
    match = STEP_NUMBER.fullmatch(word)
    if not match:
        raise Fails(f"{quoted(word)} is no number")
    below = whole(match[2], MAX_STEP_DIGITS) if match[2] else 1
    require(below != 0, "a denominator is 0")
    return whole(match[1], MAX_STEP_DIGITS), below


def step_number(word: str) -> Number:
    return ratio(*step_quotient(word))


def step_index(word: str, count: int, what: str) -> int:
    if word.isascii() and word.isdigit() and (index := whole(word, MAX_STEP_DIGITS)) < count:
        return index
    raise Fails(f"there is no {what} {quoted(word)}")


class Translated:
    """A follower's f and rows in the unknowns of a tree, and the places where each is used."""

    def __init__(
        self, f: Polynomial, g: dict[int, Polynomial], definitions: dict[int, Polynomial]
    ) -> None:
        self.f, self.g = f, g
        start = (v for p in (f, *g.values()) for v in unknowns_in(p))
        used = reached(start, lambda v: unknowns_in(definitions.get(v, {})))
        self.definitions = {s: definitions[s] for s in used if s in definitions}  # ascending
        self.definitions_with = self.places(self.definitions.items())
        self.rows_with = self.places(g.items())
        self.terms_with = self.places((term, [term]) for term in f)

    @staticmethod
    def places(items: Iterable[tuple[T, Iterable[Monomial]]]) -> defaultdict[int, list[T]]:
        result = defaultdict(list)
        for place, p in items:
            for v in unknowns_in(p):
                result[v].append(place)
        return result

    def depending_on(self, entries: Iterable[int]) -> list[int]:
        return reached(entries, self.definitions_with.__getitem__)

    def gradients(self, entries: list[int]) -> list[dict[int, Polynomial]]:
        """The derivatives of f and of each row by these entries, by the chain rule."""
        known = {k: {k: constant(1)} for k in entries}

        def gradient(p: Polynomial) -> dict[int, Polynomial]:
            result: dict[int, Polynomial] = {}
            for v, outer in partials(p).items():
                for k, inner in known.get(v, {}).items():
                    add_multiple(result.setdefault(k, {}), 1, product([outer, inner]))
            return result

        for s, definition in self.definitions.items():
            known[s] = gradient(definition)
        return [gradient(p) for p in (self.f, *self.g.values())]


@dataclass
class Lemma:
    side: int
    v: int
    weakest: tuple[End, bool] | None = None  # among its leaves so far: the end, and if it is open


class Tree:
    """Follows the steps. Every extended point stays in the node, one that waits, or a leaf."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.phi = model.w.stop
        self.node = Node(self.phi + 1, model.integers)
        self.waiting: list[tuple[Mark, Callable[[], None]]] = []  # second children, lemmas' ends
        self.lemmas: list[Lemma] = []
        self.bound: End = INF
        self.finished = self.has_model = self.has_optimality = False
        self.names: dict[frozenset[tuple[Monomial, Number]], int] = {}
        self.definitions: dict[int, Polynomial] = {}  # those before `model`, which f and g may use
        self.followers: list[Translated] = []
        self.owner: dict[int, Translated] = {}  # of each entry of y

    def replay(self, steps: list[str], name: str = "the tree") -> End:
        """The lower bound on the minimized F that the steps prove."""
        for number, step in enumerate(steps, 1):
            try:
                self.take(step.split(" "))
            except (Fails, Refused) as fault:
                raise type(fault)(f"step {number} of {name}, {quoted(step)}: {fault}") from None
        require(self.finished or not steps, f"{name} ends before its last leaf")
        return self.bound if steps else -INF

    def take(self, words: list[str]) -> None:
        node = self.node
        require(not self.finished, "it follows the last leaf")
        require(self.has_model or words[0] in ("let", "model"), "it comes before `model`")
        match words:
            case ["lower" | "upper" as word, v, t, *terms]:
                self.derive(SIDES[word], self.unknown(v), step_number(t), terms)
            case ["leaf"]:
                self.leaf()
            case ["below" | "above" | "under" | "over" as word, v, t]:
                self.split(SIDES[word], self.unknown(v), step_number(t), word in ("under", "over"))
            case ["either", pair, member]:
                facts = node.pairs[step_index(pair, len(node.pairs), "pair")]
                k = step_index(member, 2, "member")
                self.wait(lambda: node.make_zero(facts[1 - k]))
                node.make_zero(facts[k])
            case ["lemma", "lower" | "upper" as word, v]:
                self.lemmas.append(Lemma(SIDES[word], self.unknown(v)))
                self.wait(self.end_lemma)
            case ["sum", *terms]:
                above, below, sign = self.sum([] if node.empty else terms)
                node.add_fact({term: ratio(c, below) for term, c in above.items()}, sign)
            case ["empty", *terms]:
                if not node.empty:
                    require(self.is_negative(self.sum(terms)[0]), "the sum can be >= 0")
                    node.empty = True
            case ["let", "sum" | "name" | "whole" as kind, text]:
                self.define(kind, self.polynomial(text))
            case ["let", "pi"] if not self.has_model:
                s = node.add_unknown()
                node.narrow(LOW, s, PI_ENDS[LOW])
                node.narrow(HIGH, s, PI_ENDS[HIGH])
            case ["model"] if not self.has_model:
                self.state_model()
            case ["optimality", *parts] if self.followers and not self.has_optimality:
                require(not self.waiting, "a node waits, or a lemma is open")
                require(not node.empty, "it is not allowed in an empty node")
                self.state_optimality(parts)
            case _:
                raise Fails("no such step can stand here in the tree of a polynomial model")

    def unknown(self, word: str) -> int:
        if not word.startswith("v"):
            raise Fails(f"{quoted(word)} is no unknown")
        return step_index(word[1:], len(self.node.integer), "unknown")

    def polynomial(self, text: str) -> Polynomial:
        p: Polynomial = {}
        for monomial in text.split(","):
            number, *unknowns = monomial.split("*")
            add_term(p, tuple(sorted(map(self.unknown, unknowns))), step_number(number))
        return p

    # model.md

    def define(self, kind: str, p: Polynomial) -> None:
        require(kind != "whole" or self.node.is_whole(p), "the polynomial may not be whole")
        s = self.node.add_unknown(integer=kind == "whole")
        if not self.has_model:
            self.definitions[s] = p
            if kind == "name":
                self.names.setdefault(frozenset(p.items()), s)
        self.node.add_fact(minus(unknown(s), p), Sign.ZERO)

    def named(self, p: Polynomial) -> Polynomial:
        Work.spend(len(p))
        s = self.names.get(frozenset(p.items()))
        return p if s is None else unknown(s)

    def state_model(self) -> None:
        model, node = self.model, self.node
        self.has_model = True
        sums = model.leader_sums() + [row.terms for row in model.g]
        sums += [follower.f.minimized() for follower in model.followers]
        polynomials = iter(model.expand(sums, base=self.named))
        node.add_fact(minus(unknown(self.phi), next(polynomials)), Sign.ZERO)
        facts = [node.add_row(row, next(polynomials)) for row in model.G + model.g]
        self.row_facts = facts[len(model.G) :]  # for each j, the number of the fact -g[j]
        for follower, f in zip(model.followers, polynomials, strict=True):
            g = {j: minus({}, node.facts[self.row_facts[j]]) for j in follower.rows}
            self.followers.append(Translated(f, g, self.definitions))
            self.owner.update(dict.fromkeys(follower.entries, self.followers[-1]))

    # optimality.md

    def state_optimality(self, parts: list[str]) -> None:
        self.has_optimality = True
        listed: dict[int, int] = {}
        for number, part in enumerate(parts):
            for v in map(self.unknown, part.split(",")):
                require(v in self.model.y, f"v{v} is no entry of y")
                require(v not in listed, f"v{v} is listed twice")
                listed[v] = number
        for follower, own in zip(self.model.followers, self.followers, strict=True):
            y = [k for k in follower.entries if not self.node.integer[k]]
            self.state_conditions(own, {k: listed.get(k, len(parts)) for k in y})

    def state_conditions(self, own: Translated, part_of: dict[int, int]) -> None:
        """Those of one follower, whose continuous entries are the keys of `part_of`."""
        model, node = self.model, self.node
        parts = {k: {part} for k, part in part_of.items()}  # those that an unknown depends on

        def parts_in(p: Iterable[Monomial]) -> set[int]:
            return {part for v in unknowns_in(p) for part in parts.get(v, ())}

        for s, definition in own.definitions.items():
            parts[s] = parts_in(definition)
            require(len(parts[s]) <= 1, f"v{s} depends on two parts")
        require(all(len(parts_in([term])) <= 1 for term in own.f), "a term of f joins two parts")
        slopes, *gradients = own.gradients(list(part_of))
        norms: dict[int, Polynomial] = {}  # N, over the curved rows of each part that has one
        for (j, g), gradient in zip(own.g.items(), gradients, strict=True):
            w, equality, its_parts = model.w[j], model.g[j].equality, parts_in(g)
            require(len(its_parts) <= 1, f"row g{j} joins two parts")
            if not equality:
                node.pairs.append((node.add_fact(unknown(w), Sign.NONNEGATIVE), self.row_facts[j]))
            if not model.uses_duals and any(map(parts_in, gradient.values())):
                norms.setdefault(min(its_parts), {})[(w, w) if equality else (w,)] = 1
        w0: dict[int, Polynomial] = {}
        for part in sorted(norms):
            w0[part] = unknown(node.add_unknown())
            a = node.add_fact(w0[part], Sign.NONNEGATIVE)
            b = node.add_fact(minus(constant(1), w0[part]), Sign.NONNEGATIVE)
            c = node.add_fact(minus(norms[part], constant(1)), Sign.ANY)
            node.pairs += [(a, b), (c, b)]
        stationarity = {
            k: product([w0.get(part, constant(1)), slopes.get(k, {})])
            for k, part in part_of.items()
        }
        for j, gradient in zip(own.g, gradients, strict=True):
            for k, slope in gradient.items():
                add_multiple(stationarity[k], 1, product([unknown(model.w[j]), slope]))
        for p in stationarity.values():
            node.add_fact(p, Sign.ZERO)

    # replies.md

    def read_reply(self, kind: str, text: str) -> tuple[dict[int, Polynomial], dict[int, str]]:
        """The entries of z, and the multiple of a fact that is given for a row."""
        items = text.split(";")
        if kind == "r":
            require(len(items) == self.model.m, "a reply has the wrong length")
            return dict(zip(self.model.y, map(self.polynomial, items), strict=True)), {}
        z, multiples = {}, {}
        for item in items:
            name, _, value = item.partition("=")
            if name.startswith("g"):
                multiples[step_index(name[1:], len(self.model.g), "row")] = value
            else:
                z[self.unknown(name)] = self.polynomial(value)
        require(len(z) + len(multiples) == len(items), "a reply names an entry or a row twice")
        return z, multiples

    def loss_by_reply(self, z: dict[int, Polynomial], multiples: dict[int, str]) -> Polynomial:
        """f(x, z) - f(x, y), for a z that is open to one follower all over the node."""
        node = self.node
        own = self.owner.get(min(z, default=-1))
        if own is None or any(self.owner.get(v) is not own for v in z):
            raise Fails("a reply must change entries of one follower")
        for v in z:
            require(not node.integer[v] or node.is_whole(z[v]), f"a reply may not be whole in v{v}")
        for s in own.depending_on(z):
            if s in own.definitions:
                z[s] = plus(own.definitions[s], change_by(own.definitions[s], z))
        changed = {j for v in z for j in own.rows_with[v]}
        require(changed >= multiples.keys(), "a reply names a row that it does not change")
        for j in sorted(changed):
            equality, fact = self.model.g[j].equality, node.facts[self.row_facts[j]]
            slack = plus(fact, change_by(fact, z))
            if j in multiples:
                number, _, index = multiples[j].partition("*f")
                c, k = step_number(number), step_index(index, len(node.facts), "fact")
                helps = node.signs[k] is Sign.NONNEGATIVE and c >= 0 and not equality
                require(helps or node.signs[k] is Sign.ZERO, f"f{k} has the wrong sign for g{j}")
                add_multiple(slack, -c, node.facts[k])
            elif slack == fact:
                continue
            p = scaled(slack).above
            holds = node.sign_at(LOW, p) >= 0 and (not equality or node.sign_at(HIGH, p) <= 0)
            require(holds, f"a reply may break row g{j}")
        return change_by({term: own.f[term] for v in z for term in own.terms_with[v]}, z)

    # sums.md

    def factors(self, word: str) -> tuple[list[Scaled], Sign]:
        """The polynomials whose product a factor is, and its sign."""
        node, kind, text = self.node, word[:1], word[1:]
        if kind == "f":
            fact = step_index(text, len(node.facts), "fact")
            return [node.scaled[fact]], node.signs[fact]
        if kind == "p":
            pair = node.pairs[step_index(text, len(node.pairs), "pair")]
            return [node.scaled[fact] for fact in pair], Sign.ZERO
        if kind in ("r", "z"):
            return [scaled(self.loss_by_reply(*self.read_reply(kind, text)))], Sign.NONNEGATIVE
        if kind not in ("a", "s", "b"):
            raise Fails(f"{quoted(word)} is no factor in the tree of a polynomial model")
        p = scaled(self.polynomial(text))
        if kind == "a":
            return [p], Sign.ANY
        if kind == "s":
            return [p, p], Sign.NONNEGATIVE
        lowest = node.sign_at(LOW, p.above)
        require(lowest >= 0, "a factor `b` can be negative on the box")
        return [p], Sign.NONNEGATIVE if lowest or node.sign_at(HIGH, p.above) else Sign.ZERO

    def sum(self, terms: list[str]) -> tuple[Ints, int, Sign]:
        """R as ints over a denominator. It is >= 0 in the node, and zero if the sign says so."""
        products, common, sign = [], 1, Sign.ZERO
        for term in terms:
            number, *words = term.split(":")
            require(1 <= len(words) <= 4, "a term needs one to four factors")
            above, below = step_quotient(number)
            polynomials, signs, width = [], [], 0
            for word in words:
                factors, its_sign = self.factors(word)
                signs.append(its_sign)
                for factor in factors:
                    polynomials.append(cast(Polynomial, factor.above))
                    below, width = below * factor.below, width + factor.width
            if Sign.ZERO not in signs:
                require(Sign.ANY not in signs, "a product may have any sign")
                require(above >= 0, "a nonnegative product has a negative weight")
                sign = Sign.NONNEGATIVE
            if common % counted(below):
                common = counted(math.lcm(common, below))
            products.append((above, below, cast(Ints, product(polynomials)), width))
        total: Ints = {}
        for above, below, p, width in products:
            weight = counted(above * (common // below))
            Work.spend(len(p) * (1 + ((weight.bit_length() + 64) * (width + 64) >> 15)) >> 3)
            for monomial, c in p.items():
                total[monomial] = total.get(monomial, 0) + weight * c
        return {monomial: c for monomial, c in total.items() if c}, common, sign

    def is_negative(self, p: Ints, is_strict: bool = False) -> bool:
        """`is_strict` says that some term is known to stay below its highest value."""
        highest = self.node.sign_at(HIGH, p)
        return highest < 0 or (highest == 0 and (is_strict or self.node.has_open_top(p)))

    def derive(self, side: int, v: int, t: Number, terms: list[str]) -> None:
        """Narrows an end of v to t, after showing that no point lies beyond t."""
        node = self.node
        if node.empty:
            return
        total = self.sum(terms)[0]
        mark = node.mark()
        node.narrow(1 - side, v, t)
        if not node.empty:
            slope = total.get((v,), 0)
            falls = (slope > 0 if side == LOW else slope < 0) and node.ends[1 - side][v] == t
            require(self.is_negative(total, falls), "the sum does not prove this end")
        node.return_to(mark)
        node.narrow(side, v, t)

    # branches.md and lemmas.md

    def split(self, side: int, v: int, t: Number, is_open: bool) -> None:
        """The first child has the end t on this side, and the second on the other."""
        node = self.node
        ends = (math.floor(t) + 1 if node.integer[v] and not is_open else t), t
        self.wait(lambda: node.narrow(1 - side, v, ends[1 - side]))
        node.narrow(side, v, ends[side], is_open)

    def wait(self, then: Callable[[], None]) -> None:
        if len(self.waiting) == MAX_WAITING:
            raise Refused(f"the nodes that wait are past the limit of {MAX_WAITING}")
        self.waiting.append((self.node.mark(), then))

    def leaf(self) -> None:
        node = self.node
        if self.lemmas and not node.empty:
            lemma = self.lemmas[-1]
            end = node.ends[lemma.side][lemma.v], node.open[lemma.side][lemma.v]
            ends, inward = (end, lemma.weakest or end), (1 if lemma.side == LOW else -1)
            lemma.weakest = min(ends, key=lambda end: (inward * end[0], end[1]))
        elif not node.empty:
            self.bound = min(self.bound, node.ends[LOW][self.phi])
        if self.waiting:
            mark, then = self.waiting.pop()
            node.return_to(mark)
            then()
        else:
            self.finished = True

    def end_lemma(self) -> None:
        lemma = self.lemmas.pop()
        if lemma.weakest is None:
            self.node.empty = True
        elif not isinstance(t := lemma.weakest[0], float):
            self.node.narrow(lemma.side, lemma.v, t, lemma.weakest[1])


# ---- Feasibility (proofs/second-checker.md, proofs/followers.md) -------------------------------


def convex_rank(p: Polynomial) -> int | None:
    """The rank of the Hessian, if p is at most quadratic and that is positive semidefinite."""
    if degree(p) > 2:
        return None
    # The derivative of the quadratic part by v is row v of the Hessian, as a linear form.
    rows = partials({monomial: c for monomial, c in p.items() if len(monomial) == 2})
    rank = 0
    while rows:
        v, row = rows.popitem()
        pivot = row.get((v,), 0)
        if row and pivot <= 0:
            return None
        rank += bool(row)
        for (u,), entry in row.items():
            if u != v:
                add_multiple(rows[u], ratio(-entry, pivot), row)
    return rank


def nonnegative_solution(equations: list[Polynomial], unknowns: int) -> list[Number] | None:
    """A zero >= 0 of affine polynomials, or None if there is none. No proof relies on it.

    It is the first phase of the simplex method, with Bland's rule. Row i says that its basic
    unknown, at first an artificial one, is minus the rest of the row.
    """
    rows = [minus({}, p) if p.get((), 0) > 0 else dict(p) for p in equations]
    basis = [unknowns + i for i in range(len(rows))]
    total: Polynomial = {}  # minus the sum of the artificial unknowns
    for row in rows:
        add_multiple(total, 1, row)
    while () in total:
        Work.spend(len(total) + len(rows))
        entering = min((term for term, c in total.items() if term and c > 0), default=None)
        if entering is None:
            return None
        _, _, leaving = min(
            (ratio(-row.get((), 0), row[entering]), basis[i], i)
            for i, row in enumerate(rows)
            if row.get(entering, 0) > 0
        )
        pivot: Polynomial = {}
        add_multiple(pivot, ratio(1, rows[leaving][entering]), rows[leaving])
        for row in [*rows, total]:
            if entering in row:
                add_multiple(row, -row[entering], pivot)
        rows[leaving], basis[leaving] = pivot, entering[0]
    values = {v: -row.get((), 0) for v, row in zip(basis, rows, strict=True)}
    return [values.get(v, 0) for v in range(unknowns)]


def require_rows(letter: str, places: range, rows: list[Row], values: list[Number]) -> None:
    for i, value in zip(places, values, strict=True):
        holds = value == 0 if rows[i].equality else value <= 0
        require(holds, f"the point breaks row {letter}{i}, {quoted(rows[i].name)}")


class Reply:
    """One follower's problem in polynomials of its continuous entries, with all else held."""

    def __init__(self, model: Model, follower: Follower, point: list[Number]) -> None:
        self.model, self.follower, self.point = model, follower, point
        self.rows = [model.g[j] for j in follower.rows]
        self.integers = [v for v in follower.entries if v in model.integers]
        self.y = y = set(follower.entries).difference(self.integers)
        self.f, *self.g = model.expand(
            model.sums_of(follower), lambda v: unknown(v) if v in y else constant(point[v])
        )
        self.value, *self.values = (value_at(p, point) for p in (self.f, *self.g))
        self.active = [j for j, value in enumerate(self.values) if value == 0]

    def slopes(self, p: Polynomial) -> dict[int, Number]:
        return {k: value_at(slope, self.point) for k, slope in partials(p).items()}

    def lagrangian(self, f: Polynomial, w: list[Number]) -> Polynomial:
        total = dict(f)
        for weight, p in zip(w, self.g, strict=True):
            add_multiple(total, weight, p if weight else {})
        return total

    def are_multipliers(self, f: Polynomial, w: list[Number]) -> bool:
        for row, weight, value in zip(self.rows, w, self.values, strict=True):
            if (weight < 0 and not row.equality) or (weight != 0 and value != 0):
                return False
        return not any(self.slopes(self.lagrangian(f, w)).values())

    def find_multipliers(self, f: Polynomial, among: list[int]) -> list[Number] | None:
        columns = [(j, 1) for j in among] + [(j, -1) for j in among if self.rows[j].equality]
        equations = {k: constant(slope) for k, slope in self.slopes(f).items()}
        for column, (j, sign) in enumerate(columns):
            for k, slope in self.slopes(self.g[j]).items():
                add_term(equations.setdefault(k, {}), (column,), sign * slope)
        solution = nonnegative_solution(list(equations.values()), len(columns))
        if solution is None:
            return None
        w: list[Number] = [0] * len(self.rows)
        for (j, sign), value in zip(columns, solution, strict=True):
            w[j] += sign * value
        return w

    def is_least_by(self, f: Polynomial, w: list[Number]) -> bool:
        return self.are_multipliers(f, w) and convex_rank(self.lagrangian(f, w)) is not None

    def flatten(self) -> None:
        """Eliminates entries by equations that every reply meets.

        Take an active row that is nowhere negative under the affine ones. Every reply makes it 0,
        and so minimizes its convex Lagrangian, whose gradient is then 0.
        """
        affine = [j for j in self.active if degree(self.g[j]) == 1]
        equations: list[Polynomial] = []
        for j in self.active:
            p, is_affine = self.g[j], degree(self.g[j]) == 1
            if degree(p) == 2 or (is_affine and len(affine) <= MAX_ROWS_TRIED):
                w = self.find_multipliers(p, [i for i in affine if i != j])
                if w is not None and self.is_least_by(p, w):
                    equations += [p] if is_affine else partials(self.lagrangian(p, w)).values()
        if equations or len(affine) <= MAX_ROWS_TRIED:
            equations += [self.g[j] for j in affine if self.rows[j].equality]
        while equations:
            if degree(equation := equations.pop()) == 1:
                (v,) = max(equation)
                z = {v: plus(unknown(v), equation, ratio(-1, equation[(v,)]))}
                self.f, *self.g = (plus(p, change_by(p, z)) for p in (self.f, *self.g))
                equations = [plus(p, change_by(p, z)) for p in equations]
                self.y.remove(v)

    def prove_by_convexity(self, omega: list[Number] | None) -> list[Number]:
        """The continuous entries are best. Returns the multipliers that show it."""
        if omega is not None and self.is_least_by(self.f, omega):
            return omega
        for last_try in (False, True):
            found = self.find_multipliers(self.f, self.active)
            if found is not None and self.is_least_by(self.f, found):
                return found
            if not last_try:
                self.flatten()
        if found is not None:
            raise NotCovered("the follower's Lagrangian is no convex quadratic")
        # Where the active rows are affine, every minimizer has multipliers.
        curved = any(degree(self.g[j]) > 1 for j in self.active)
        require(curved, "y is no KKT point of the follower, so it is no best reply")
        raise NotCovered("the follower has no multipliers at y")

    def is_only_one_by(self, w: list[Number]) -> bool:
        """Every best reply minimizes the Lagrangian, and makes each row with a weight 0."""
        total = self.lagrangian(self.f, w)
        for row, weight, p in zip(self.rows, w, self.g, strict=True):
            if (weight or row.equality) and degree(p) == 1:
                add_multiple(total, 1, product([p, p]))
        return convex_rank(total) == len(self.y)

    def bound_by(self, stored: dict[str, list[str]], key: str) -> End:
        """Replays a tree of the follower's own problem: a model that has a leader alone."""
        model, point, entries, rows = self.model, self.point, self.follower.entries, self.rows
        if key == "other_tree":
            terms: Sum = [(1, [])]
            for v in self.integers:
                terms += [(-1, [(v, 2)]), (2 * point[v], [(v, 1)]), (-point[v] * point[v], [])]
            rows = [*rows, Row(False, terms, "")]
        q = model.q + len(rows) - len(self.rows)
        tree = Tree(replace(model, q=q, F=self.follower.f, G=rows, g=[], followers=[]))
        for ends in tree.node.ends:
            ends[: entries.start] = point[: entries.start]
            ends[entries.stop : model.y.stop] = point[entries.stop : model.y.stop]
        return tree.replay(stored.get(key, []), f"its `{key}`")

    def bound_on_minimizers(self, steps: list[str]) -> End:
        """Replays a tree of the model whose leader holds x by rows, and minimizes f."""
        model, f = self.model, self.follower.f
        G = [Row(True, [(1, [(v, 1)]), (-self.point[v], [])], "") for v in range(model.n)]
        held = replace(model, uses_duals=False, integers=set(self.integers), F=f, G=G)
        return Tree(held).replay(steps, "its `minimizers_tree`")

    def has_minimizer(self) -> bool:
        """Whether the replies that are no worse than y are shown to be a compact set."""
        x: dict[int, Sum] = {v: [(self.point[v], [])] for v in range(self.model.n)}
        held = replace(self.model, lets=x | self.model.lets, G=[])
        return not unbounded_entries(held) or has_definite_hessian(held)

    def prove(self, omega: list[Number] | None, stored: dict[str, list[str]], unique: bool) -> None:
        """The follower's part is a best reply, and with `unique` the only one."""
        require_rows("g", self.follower.rows, self.model.g, self.values)
        if self.model.uses_duals:
            are_duals = omega is not None and self.are_multipliers(self.f, omega)
            require(are_duals, "the duals are no multipliers of the follower")
        fault = ""
        alone = len(self.model.followers) == 1
        steps = stored.get("minimizers_tree") if alone and not stored.get("tree") else None
        try:
            if not unique and "tree" in stored and self.bound_by(stored, "tree") >= self.value:
                return
            if not unique and steps and self.bound_on_minimizers(steps) >= self.value:
                if self.has_minimizer():
                    return
                if self.integers and "other_tree" not in stored:
                    raise NotCovered("the follower is not shown to have a best reply")
        except Fails as void:  # the other arguments may still do
            fault = f": {void}"
        if self.integers:
            others = self.bound_by(stored, "other_tree")
            require(
                others >= self.value, f"no stored tree proves that its integers are best{fault}"
            )
            require(others > self.value or not unique, "other integers may be as good")
        w = self.prove_by_convexity(omega)
        if unique and not self.is_only_one_by(w):
            raise NotCovered("y is not shown to be the only best reply")


@dataclass
class Witness:
    model: Model  # the game, if it is `of_game`
    xy: list[Number] | None  # None, like omega, unless it is given in rationals
    omega: list[Number] | None
    trees: dict[int, dict[str, list[str]]]  # by follower

    @cached_property
    def point(self) -> list[Number]:
        """x and y, and with duals also omega."""
        if self.xy is None:
            raise NotCovered("the point is not given in rationals")
        if not self.model.uses_duals:
            return self.xy
        if self.omega is None:
            raise NotCovered("the duals are not given in rationals")
        return self.xy + self.omega

    def prove_feasible(self, unique: bool) -> None:
        model, point = self.model, self.point
        for v in sorted(model.integers):
            require(point[v].denominator == 1, f"the integer variable v{v} is not whole")
        G = model.values(model.leader_sums()[1:], point)
        require_rows("G", range(len(G)), model.G, G)
        gaps = []  # raised last, so that they hide no later follower's failure
        for k, follower in enumerate(model.followers):
            who = f"follower {k}: " if len(model.followers) > 1 else ""
            omega = self.omega and self.omega[follower.rows.start : follower.rows.stop]
            try:
                Reply(model, follower, point).prove(omega, self.trees.get(k, {}), unique)
            except Fails as fault:
                raise Fails(f"{who}{fault}") from None
            except NotCovered as reason:
                gaps.append(f"{who}{reason}")
        if gaps:
            raise NotCovered(gaps[0])


# ---- The pessimistic leader (proofs/pessimistic.md) --------------------------------------------


def added_up(model: Model, slack: Number) -> Model:
    """The model with one follower, if it has a pessimistic leader's problem at all."""
    if model.uses_duals or (len(model.followers) > 1 and slack != 0):
        raise Refused("a pessimistic leader has no duals, and a slack only with one follower")
    for follower in model.followers:
        used = model.symbols_in(model.sums_of(follower))
        if any(v in model.y and v not in follower.entries for v in used):
            raise Refused("the followers of a pessimistic leader are not independent")
    f = [term for follower in model.followers for term in follower.f.minimized()]
    return replace(model, followers=[Follower(Objective(False, f), model.y, range(model.q))])


def mention_y(model: Model) -> list[bool]:
    """For each row of G, whether an entry of y occurs in it."""
    moving = set(model.y)
    for symbol, terms in model.lets.items():
        if symbols_of(terms) & moving:
            moving.add(symbol)
    return [bool(symbols_of(row.terms) & moving) for row in model.G]


def game_of(model: Model, slack: Number) -> Model:
    """Follower 1 is the real one. The others choose among the replies that count."""
    n, m = model.n, model.m
    leader_rows = []  # each with the copy of y that it is about
    aims = [negated(model.F.minimized()), f := model.followers[0].f.terms]
    for row, mentions in zip(model.G, mention_y(model), strict=True):
        if not mentions:
            leader_rows.append((row, 0))
        for target in [row.terms, negated(row.terms)][: mentions * (1 + row.equality)]:
            leader_rows.append((Row(False, target, row.name), len(aims)))
            aims.append(negated(target))
    q = len(aims) * (model.q + 1) - 1
    first_let = n + len(aims) * m + q
    lets: dict[int, Sum] = {}

    def symbol(v: int, k: int) -> int:
        if v in model.lets:
            return first_let + k * len(model.lets) + v - model.w.stop
        return v if v < n else v + k * m

    def at(terms: Sum, k: int) -> Sum:
        Work.spend(1 + sum(1 + len(factors) for _, factors in terms))
        return [(c, [(symbol(v, k), e) for v, e in factors]) for c, factors in terms]

    g: list[Row] = []
    followers, integers = [], {v for v in model.integers if v < n}
    for k, aim in enumerate(aims):
        sums = [aim, *model.sums_of(model.followers[0]), *(model.leader_sums() if k == 0 else [])]
        for v in model.symbols_in(sums):
            if v in model.lets:
                lets[symbol(v, k)] = at(model.lets[v], k)
        start = len(g)
        g += [Row(row.equality, at(row.terms, k), row.name) for row in model.g]
        if k != 1:
            g.append(Row(False, [*at(f, k), *negated(at(f, 1)), (-slack, [])], "the reply counts"))
        Work.spend(m)
        integers.update(v + k * m for v in model.y if v in model.integers)
        entries = range(n + k * m, n + k * m + m)
        followers.append(Follower(Objective(False, at(aim, k)), entries, range(start, len(g))))
    F = Objective(model.F.maximize, at(model.F.terms, 0))
    G = [Row(row.equality, at(row.terms, k), row.name) for row, k in leader_rows]
    return Model(n, len(aims) * m, q, False, integers, lets, F, G, g, followers)


def propagate(node: Node, p: Polynomial) -> None:
    """Gives unknowns the finite ends that they lack, from p >= 0 and the box."""
    tops = {term: times(c, node.monomial_range(term)[c > 0]) for term, c in p.items()}
    finite = {term: top for term, top in tops.items() if not isinstance(top, float)}
    total: Number = 0
    for top in finite.values():
        total = counted(total + top)
    for term, c in p.items():
        if not term or len(finite) - (term in finite) < len(p) - 1:
            continue  # one of the other terms has no highest value
        v, limit = term[0], ratio(finite.get(term, 0) - total, c)
        ends = {LOW if c > 0 else HIGH: limit} if len(term) == 1 else {}
        if term == (v, v) and c < 0:
            ends = {LOW: -max(1, limit), HIGH: max(1, limit)}
        for side, end in ends.items():
            if isinstance(node.ends[side][v], float):
                node.narrow(side, v, end)


def unbounded_entries(model: Model) -> set[int]:
    """The entries of y that are not shown bounded by g and the rows of G that do not mention y."""
    rows = model.g + [row for row, y in zip(model.G, mention_y(model), strict=True) if not y]
    node = Node(model.y.stop, model.integers)
    for row, p in zip(rows, model.expand([row.terms for row in rows]), strict=True):
        node.add_row(row, p)
        if row.equality:
            node.add_fact(p, Sign.ZERO)
    changes = -1
    while changes < len(node.trail):  # each change makes an end finite
        changes = len(node.trail)
        for p in node.facts:
            Work.spend(len(p))
            if node.empty:
                return set()
            propagate(node, p)
    return {v for v in model.y if any(isinstance(ends[v], float) for ends in node.ends)}


def has_definite_hessian(model: Model) -> bool:
    """Whether f is quadratic in y, with a Hessian that is positive definite and free of x."""
    (f,) = model.expand([model.followers[0].f.minimized()])
    curved = {term: c for term, c in f.items() if sum(v in model.y for v in term) >= 2}
    return convex_rank(curved) == model.m


def prove_attained(model: Model) -> None:
    """Each adversary of the game attains its supremum, at every feasible x."""

    def degree_in(p: Polynomial, entries: Container[int]) -> int:
        return max((sum(v in entries for v in term) for term in p), default=0)

    continuous, unbounded = set(model.y) - model.integers, unbounded_entries(model)
    if not unbounded:
        return
    f, *g = model.expand(model.sums_of(model.followers[0]))
    if (
        unbounded <= continuous
        and all(degree_in(p, continuous) <= 1 for p in (f, *g))
        and all(degree_in(p, continuous) <= 2 for p in model.expand(model.leader_sums()))
    ):
        return
    if not has_definite_hessian(model):
        raise NotCovered("the worst replies are not shown to be attained")


# ---- The certificate (docs/certificates.md) ----------------------------------------------------

DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


def exact_number(text: str) -> Number:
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
    denominator = value(below) if slash else 1
    if denominator == 0:
        raise Refused(f"{quoted(text)} divides by 0")
    return ratio(value(above), denominator)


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


def steps_in(parent: dict[str, Any], key: str) -> list[str]:
    steps = entry(parent, key, list, [])
    if not all(isinstance(step, str) for step in steps):
        raise Refused("a step of a tree is no string")
    return steps


def read_witness(witness: dict[str, Any], model: Model) -> Witness:
    n, m, p, q = model.n, model.m, len(model.G), model.q
    continuous = sum(v not in model.integers for v in model.y)
    coordinates = entry(witness, "coordinates", list)
    has_omega = entry(witness, "follower_multipliers", bool)
    omega_start = n + m + (m + p + 2 * q if "lambda" in witness else 0)
    length = omega_start + entry(witness, "replies", int) * (continuous + q + 1)
    if has_omega:
        length += q + (p + q + continuous if entry(witness, "leader_multipliers", bool) else 0)
    if len(coordinates) != length or witness["replies"] < 0:
        raise Refused("the coordinates of the witness do not fit the model")
    if not all(isinstance(c, str | dict) for c in coordinates):
        raise Refused("a coordinate of the witness has the wrong type")
    trees: dict[int, dict[str, list[str]]] = {}
    for stored in entry(witness, "followers", list, []):
        k = entry(stored, "follower", int) if isinstance(stored, dict) else -1
        if k in trees or not 0 <= k < len(model.followers):
            raise Refused("the `followers` of the witness do not fit the model")
        keys = ("tree", "other_tree", "minimizers_tree")
        trees[k] = {key: steps_in(stored, key) for key in keys if key in stored}

    def rationals(part: list[Any]) -> list[Number] | None:
        return None if any(isinstance(c, dict) for c in part) else list(map(exact_number, part))

    omega = rationals(coordinates[omega_start : omega_start + q]) if has_omega or not q else None
    return Witness(model, rationals(coordinates[: n + m]), omega, trees)


def read_slack(content: dict[str, Any]) -> Number | None:
    """None for an optimistic leader."""
    if not entry(content, "pessimistic", bool, False):
        if "slack" in content:
            raise Refused("it has a `slack`, but no pessimistic leader")
        return None
    if content["format"] < 3:
        raise Refused("a pessimistic leader needs format 3")
    if (slack := exact_number(entry(content, "slack", str))) < 0:
        raise Refused("`slack` is negative")
    return slack


def shown(value: End) -> str:
    if not isinstance(value, Fraction) or value.denominator == 1:
        return str(value)
    return f"{value} (about {decimal.Context(prec=10).divide(value.numerator, value.denominator)})"


COVERED = ("bound", "infeasible", "bilevel_feasible", "global_minimum", "global_within_gap")


class Claims:
    """Proves the claims of proofs/global.md. Each proof returns the statement that it proved.

    In here F is minimized; `sense` turns a value back into what the model's author wrote.
    """

    def __init__(self, content: dict[str, Any], model: Model, slack: Number | None) -> None:
        self.model, self.slack = model, slack
        self.sense = -1 if model.F.maximize else 1
        if entry(content, "sense", str) != ("maximize" if model.F.maximize else "minimize"):
            raise Refused("`sense` is not that of the leader")
        self.bound: End | None = None
        self.gap: Number = 0
        self.steps: list[str] = []
        if "bound" in content:
            text = entry(content, "bound", str)
            written = float(text) if text in ("inf", "-inf") else exact_number(text)
            self.bound = times(self.sense, written)
            self.gap = exact_number(entry(content, "gap", str))
            self.steps = steps_in(content, "tree")
            if self.gap < 0:
                raise Refused("`gap` is negative")
        if slack is not None:
            self.one_follower = added_up(model, slack)
        self.of_game = False
        self.stated_witness: Witness | None = None
        if "witness" in content:
            witness = entry(content, "witness", dict)
            self.of_game = entry(witness, "of_game", bool, False)
            if self.of_game and slack is None:
                raise Refused("its witness is `of_game`, but it has no pessimistic leader")
            self.stated_witness = read_witness(witness, self.game if self.of_game else model)
        self.results: dict[str, str | Fails | NotCovered] = {}

    @cached_property
    def game(self) -> Model:
        assert self.slack is not None
        return game_of(self.one_follower, self.slack)

    def prove(self, claim: str) -> str:
        """Each proof runs once, however many claims rest on it."""
        if claim not in self.results:
            try:
                if claim not in COVERED:
                    raise NotCovered("it is left to `bicert check`")
                self.results[claim] = getattr(self, f"prove_{claim}")()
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

    def witness(self) -> Witness:
        if self.stated_witness is None:
            raise Fails("the certificate has no point")
        return self.stated_witness

    @cached_property
    def F(self) -> Number:
        model = self.witness().model
        return model.values([model.F.minimized()], self.witness().point)[0]

    def stated_bound(self) -> End:
        if self.bound is None:
            raise Fails("the certificate has no bound")
        return self.bound

    def written(self, value: End) -> str:
        return shown(times(self.sense, value))

    def prove_bound(self) -> str:
        stated = self.stated_bound()
        of_game = self.slack is not None and self.steps[:1] == ["game"]
        if of_game:
            proved = Tree(self.game).replay(self.steps[1:], "the game's tree")
        else:  # the optimistic leader's bound holds for the pessimistic one too
            proved = Tree(self.model).replay(self.steps)
        if stated > proved:
            raise Fails(f"the tree proves only the bound {self.written(proved)}")
        if stated == -INF:
            raise NotCovered(f"the bound {self.written(stated)} says nothing")
        if of_game:
            prove_attained(self.one_follower)
        bound = f"F {'<=' if self.model.F.maximize else '>='} {self.written(stated)}"
        if self.slack is None:
            return f"{bound} at every bilevel-feasible point"
        return f"the worst case has {bound} at every feasible x"

    def prove_infeasible(self) -> str:
        require(self.stated_bound() == INF, "the bound leaves room for a point")
        self.rest_on("bound")
        return "no point is bilevel-feasible"

    def prove_bilevel_feasible(self) -> str:
        witness, unique = self.witness(), self.slack is not None and not self.of_game
        require(not (unique and self.slack), "with a slack, the witness must be one of the game")
        witness.prove_feasible(unique)
        return f"the witness is bilevel-feasible, with F = {self.written(self.F)}"

    def prove_global_minimum(self) -> str:
        require(self.stated_bound() >= self.F, "F does not reach the bound")
        self.rest_on("bound")
        self.rest_on("bilevel_feasible")
        return f"no bilevel-feasible point is better than F = {self.written(self.F)}"

    def prove_global_within_gap(self) -> str:
        bound = self.stated_bound()
        within = bound >= self.F - self.gap * max(1, self.F, -self.F)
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
    leader: str
    model: list[str] = field(default_factory=list)
    proved: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    not_covered: dict[str, list[str]] = field(default_factory=dict)  # the claims, by the reason

    def lines(self, path: str) -> Iterator[str]:
        about = f"the certificate's flat form, with {self.leader}"
        if self.failed:
            yield f"{path}: rejected, about {about}"
        elif not self.proved:
            yield f"{path}: nothing is proved: it covers no claim about {about}"
        else:
            left = [c for claims in self.not_covered.values() for c in claims if c in COVERED]
            rest = f"; not covered: {', '.join(left)}" if left else ""
            yield f"{path}: every covered claim is proved about {about}{rest}"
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
    slack = read_slack(content)
    claimed = list(claims_of(content))
    report = Report(
        "an optimistic leader" if slack is None else f"a pessimistic leader and the slack {slack}"
    )
    flat = FlatForm(entry(content, "flat", str)) if version > 1 and "flat" in content else None
    if flat and print_model:
        report.model = list(printed_model(flat))
    claims = Claims(content, flat.model, slack) if flat and flat.polynomial else None
    for name, is_proof in claimed:
        try:
            if flat is None:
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
