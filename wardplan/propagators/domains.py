"""What a user's propagator sees of the search, and how it narrows that."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from wardplan.core.base import Expr, whole
from wardplan.core.errors import ModelError
from wardplan.core.variables import Var, variables_of
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.store import bits


class Wipeout(Exception):  # noqa: N818
    """Unwinds a propagator once its constraint cannot hold."""


class Cut(NamedTuple):
    """`item` cannot be from `low` to `high`, given the first `read` of the variables looked at."""

    item: Expr
    low: int
    high: int
    read: int


class Domains:
    """The values that are still possible, as `Constraint.propagate` gets them.

    Each method takes a variable or any expression. For an expression, what is known may include
    values that are in fact impossible. A propagator must depend on nothing but what it reads here:
    the reason for each removal is worked out from that.

    Example:
        ```python
        class Rising(wardplan.Constraint):
            def propagate(self, domains):
                for a, b in pairwise(self.items):
                    domains.at_least(b, domains.min(a))
                    domains.at_most(a, domains.max(b))
        ```
    """

    def __init__(self, compiler: Compiler) -> None:
        """The engine makes one for each call of a propagator, from its `compiler`."""
        self._compiler, self._store = compiler, compiler.store
        # Nothing is removed from the store until the propagator ends, so its cuts wait here.
        self._masks: dict[int, int] = {}
        self._gaps: dict[Expr, list[tuple[int, int]]] = {}
        self._read: dict[int, None] = {}
        self._cuts: list[Cut] = []

    def _look_at(self, item: Expr) -> None:
        if not isinstance(item, Expr):
            raise ModelError(f"A propagator can ask about a variable or expression, not {item!r}.")
        self._read |= dict.fromkeys(var.index for var in variables_of(item))

    def _mask(self, var: Var) -> int:
        return self._masks.get(var.index, self._store.masks[var.index])

    def _bounds(self, item: Expr) -> tuple[int, int]:
        if isinstance(item, Var):
            mask, domain = self._mask(item), item.domain
            return domain[(mask & -mask).bit_length() - 1], domain[mask.bit_length() - 1]
        low, high = self._compiler.term(item).bounds()
        gaps = self._gaps.get(item, [])
        for first, last in sorted(gaps):
            low = last + 1 if first <= low <= last else low
        for first, last in sorted(gaps, key=lambda gap: -gap[1]):
            high = first - 1 if first <= high <= last else high
        return low, high

    def min(self, x: Expr) -> int:
        """The least value that `x` may still take."""
        self._look_at(x)
        return self._bounds(x)[0]

    def max(self, x: Expr) -> int:
        """The greatest value that `x` may still take."""
        self._look_at(x)
        return self._bounds(x)[1]

    def values(self, x: Expr) -> list[int]:
        """The values that `x` may still take, ascending."""
        self._look_at(x)
        if isinstance(x, Var):
            return [x.domain[i] for i in bits(self._mask(x))]
        (low, high), gaps = self._bounds(x), self._gaps.get(x, [])
        return [v for v in range(low, high + 1) if not any(a <= v <= b for a, b in gaps)]

    def remove(self, x: Expr, value: int) -> None:
        """Take `value` away from `x`."""
        self._cut(x, lambda *_: (whole(value), whole(value)))

    def at_least(self, x: Expr, value: int) -> None:
        """Take away from `x` whatever is less than `value`."""
        self._cut(x, lambda low, _: (low, whole(value) - 1))

    def at_most(self, x: Expr, value: int) -> None:
        """Take away from `x` whatever is more than `value`."""
        self._cut(x, lambda _, high: (whole(value) + 1, high))

    def fail(self) -> None:
        """Say that the constraint cannot hold. This does not return."""
        raise Wipeout

    def _cut(self, item: Expr, span: Callable[[int, int], tuple[int, int]]) -> None:
        read = len(self._read)
        self._look_at(item)
        low, high = span(*item.bounds)
        if low > high:
            return
        self._cuts.append(Cut(item, low, high, read))
        if isinstance(item, Var):
            mask = self._mask(item) & ~self._store.span_mask(item.index, low, high)
            self._masks[item.index], empty = mask, not mask
        else:
            self._gaps.setdefault(item, []).append((low, high))
            least, most = self._bounds(item)
            empty = least > most
        if empty:
            raise Wipeout


def run_propagator(
    propagate: Callable[[Domains], object], compiler: Compiler
) -> tuple[list[Cut] | None, list[int]]:
    """Its cuts, or None if it fails; and the variables that it looked at, in order."""
    domains = Domains(compiler)
    try:
        propagate(domains)
    except Wipeout:
        return None, list(domains._read)
    return domains._cuts, list(domains._read)
