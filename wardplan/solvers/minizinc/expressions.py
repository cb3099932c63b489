"""Variables and expressions as MiniZinc text."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import product

from wardplan.core.arithmetic import Element, Maximum, Product, Quotient, Sum
from wardplan.core.base import Condition, Derived, Expr
from wardplan.core.counting import Count, DistinctCount
from wardplan.core.errors import MethodError
from wardplan.core.logic import AllOf, AnyOf, Between, Implies, Not, as_condition
from wardplan.core.model import Model
from wardplan.core.variables import Domain, In, Var, VarArray


def comment(text: object) -> str:
    """One line of comment, whatever the text holds."""
    return "% " + "".join(c if c.isprintable() else " " for c in str(text))


def listed(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


def value_set(values: Iterable[int] | Domain) -> str:
    ordered = values if isinstance(values, range) else sorted(values)
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{ordered[0]}..{ordered[-1]}"
    return f"{{{', '.join(map(str, ordered))}}}"


class Expressions:
    """Collects the declarations that the texts it returns refer to."""

    def __init__(self, model: Model) -> None:
        self.lines: list[str] = []
        self.includes: set[str] = set()
        # The largest magnitude that a solver will have to hold.
        self.largest = 0
        self.names: dict[int, str] = {}
        self._texts: dict[object, str] = {}
        self._made = 0
        families: dict[tuple[str, Domain], list[Var]] = {}
        for var in model.variables:
            families.setdefault((var.name, var.domain), []).append(var)
        for (name, domain), family in families.items():
            self._declare(name, domain, family)

    def fresh(self, stem: str) -> str:
        """An identifier. Its number keeps it clear of keywords and of other names."""
        plain = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
        self._made += 1
        words = re.sub(r"[^A-Za-z0-9]+", "_", plain).lstrip("_0123456789")
        return f"{words or 'x'}_{self._made}"

    def _declare(self, stem: str, domain: Domain, family: Sequence[Var]) -> None:
        name = self.fresh(stem)
        self.note_size(family[0])
        axes = {key: [*dict.fromkeys(v.where.get(key) for v in family)] for key in family[0].where}
        places = [tuple(var.where.values()) for var in family]
        if math.prod(map(len, axes.values())) != len(family) or places != [
            *product(*axes.values())
        ]:
            axes = {"place": [repr(var) for var in family]}
        self.lines += [comment(f"{key}: {', '.join(map(str, xs))}") for key, xs in axes.items()]
        shape = ", ".join(f"1..{len(labels)}" for labels in axes.values())
        self.lines.append(
            f"{f'array[{shape}] of ' if axes else ''}var {value_set(domain)}: {name};"
        )
        positions = product(*(range(1, len(labels) + 1) for labels in axes.values()))
        for var, position in zip(family, positions, strict=True):
            self.names[var.index] = f"{name}{listed(position) if position else ''}"

    def note_size(self, expr: Expr) -> None:
        self.largest = max(self.largest, *map(abs, expr.bounds))

    def array(self, array: VarArray) -> str:
        if array not in self._texts:
            self._texts[array] = name = self.fresh("row")
            members = listed(self.names[index] for index in array.indices.tolist())
            self.lines.append(f"array[1..{len(array)}] of var int: {name} = {members};")
        return self._texts[array]

    def numbers(self, exprs: Iterable[Expr]) -> str:
        return listed(map(self.number, exprs))

    def number(self, expr: Expr) -> str:
        """Text that needs no brackets round it."""
        if expr not in self._texts:
            self.note_size(expr)
            self._texts[expr] = self._number(expr)
        return self._texts[expr]

    def _named(self, stem: str, expr: Expr, definition: str) -> str:
        """Naming a part keeps lines short, and writes a shared one once."""
        name, (low, high) = self.fresh(stem), expr.bounds
        self.lines.append(f"var {low}..{high}: {name} = {definition};")
        return name

    def _number(self, expr: Expr) -> str:
        match expr:
            case Var():
                return self.names[expr.index]
            case Condition():
                return f"bool2int({self.truth(expr)})"
            case Sum():
                terms = [
                    self.number(x) if k == 1 else f"{k}*{self.number(x)}" for k, x in expr.terms
                ]
                terms += [str(expr.constant)] * bool(expr.constant or not terms)
                if len(terms) > 3:
                    return self._named("total", expr, f"sum({listed(terms)})")
                text = " + ".join(terms).replace("+ -1*", "- ").replace("+ -", "- ")
                return text if text.isalnum() else f"({text})"
            case Count():
                return self._count(expr)
            case Maximum():
                return self._named("largest", expr, f"max({self.numbers(expr.items)})")
            case Product():
                return self._named(
                    "product", expr, f"{self.number(expr.left)} * {self.number(expr.right)}"
                )
            case Quotient():
                # `div` rounds toward zero, so the dividend is first lifted above it.
                lift = -min(0, expr.bounds[0])
                self.note_size(expr.dividend + lift * expr.divisor)
                lifted = f"({self.number(expr.dividend)} + {lift * expr.divisor})"
                return self._named("quotient", expr, f"{lifted} div {expr.divisor} - {lift}")
            case Element():
                lookup = f"{self.numbers(expr.items)}[{self.number(expr.index)} + 1]"
                return self._named("element", expr, lookup)
            case DistinctCount() if expr.items and not expr.ignore:
                self.includes.add("nvalue")
                name = self.fresh("distinct")
                items = self.numbers(expr.items)
                self.lines.append(
                    f"var 0..{len(expr.items)}: {name}; constraint nvalue({name}, {items});"
                )
                return name
            case Derived():
                return self.number(expr.expanded())
        raise MethodError(f"{type(expr).__name__} is not an expression that solvers know.")

    def _count(self, count: Count) -> str:
        groups: dict[int, list[int]] = {}
        for value, weight in count.weights.items():
            groups.setdefault(weight, []).append(value)
        tests = [
            f"{'' if w == 1 else f'{w}*'}bool2int(v in {value_set(vs)})" for w, vs in groups.items()
        ]
        return f"sum(v in {self.array(count.array)})({' + '.join(tests)})" if tests else "0"

    def truth(self, condition: Condition) -> str:
        match condition:
            case Var():
                return f"{self.number(condition)} = 1"
            case In():
                return f"{self.number(condition.var)} in {value_set(condition.allowed)}"
            case Between(low=low, high=high):
                text = self.number(condition.expr)
                self.largest = max(self.largest, abs(low or 0), abs(high or 0))
                if low is not None and low == high and isinstance(condition.expr, Var):
                    return f"{text} = {low}"
                # Two inequalities even for equality: Gecode 6.2 gets a reified `4*b = 1` wrong.
                ends = [
                    f"{text} {sign} {x}" for sign, x in ((">=", low), ("<=", high)) if x is not None
                ]
                return " /\\ ".join(ends) or "true"
            case Not():
                return f"not ({self.truth(condition.inner)})"
            case AllOf() | AnyOf():
                joiner, empty = (
                    ("forall", "true") if isinstance(condition, AllOf) else ("exists", "false")
                )
                tests = [self.truth(item) for item in condition.items]
                return f"{joiner}({listed(tests)})" if len(tests) > 1 else [*tests, empty][0]
            case Implies():
                then = self.truth(as_condition(condition.then))
                return f"({self.truth(condition.when)}) -> ({then})"
        raise MethodError(f"{type(condition).__name__} is not a condition that solvers know.")
