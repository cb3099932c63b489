"""The terms beyond sums and logic: counts, products, quotients and look-ups."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache

from wardplan.core.sequences import Automaton
from wardplan.propagators.store import Store, Why
from wardplan.propagators.terms import Facts, Term, because, given

# A variable's weights in ascending order, each with the mask of the values that have it.
Scale = list[tuple[int, int]]


class Counted(Term):
    """A weighted count. It removes each value whose weight the others leave no room for."""

    def __init__(self, store: Store, variables: Sequence[int], weights: Mapping[int, int]) -> None:
        super().__init__(store, own=variables)
        groups: dict[int, set[int]] = {}
        for value, weight in weights.items():
            groups.setdefault(weight, set()).add(value)

        def scale(variable: int) -> Scale:
            masks = {w: store.cached_mask(variable, frozenset(vs)) for w, vs in groups.items()}
            masks[0] = masks.get(0, 0) | store.full[variable] & ~sum(masks.values())
            return sorted((weight, mask) for weight, mask in masks.items() if mask)

        shared = {store.domains[variable]: variable for variable in variables}
        scales = {domain: scale(variable) for domain, variable in shared.items()}
        self.rows = [(v, scales[store.domains[v]]) for v in variables]

    def _weights(self, variable: int, scale: Scale) -> list[int]:
        domain = self.store.masks[variable]
        return [weight for weight, mask in scale if mask & domain]

    def measure(self) -> tuple[int, int]:
        low = high = 0
        masks = self.store.masks
        for variable, scale in self.rows:
            domain = masks[variable]
            weights = [weight for weight, mask in scale if mask & domain]
            low, high = low + weights[0], high + weights[-1]
        return low, high

    def grounds(self, sign: int) -> tuple[Iterable[int], Facts]:
        masks, end = self.store.masks, 0 if sign > 0 else -1
        return [v for v, scale in self.rows if not masks[v] & scale[end][1]], ()

    def push(self, sign: int, limit: int, why: Why) -> None:
        slack = limit - self.low(sign)
        why = cache(because(why, [(self, sign)]))
        cuts = []
        for variable, scale in self.rows:
            if scale[-1][0] - scale[0][0] > slack:
                most = min(sign * weight for weight in self._weights(variable, scale)) + slack
                cuts.append((variable, sum(mask for w, mask in scale if sign * w <= most)))
        for variable, mask in cuts:
            self.store.keep(variable, mask, why)

    def values(self) -> Collection[int] | None:
        return self._weights(*self.rows[0]) if len(self.rows) == 1 else super().values()

    def keep(self, allowed: Collection[int], why: Why) -> None:
        if len(self.rows) == 1:
            [(variable, scale)] = self.rows
            self.store.keep(variable, sum(mask for w, mask in scale if w in allowed), why)
        else:
            super().keep(allowed, why)


class Times(Term):
    def measure(self) -> tuple[int, int]:
        left, right = (child.bounds() for child in self.children)
        corners = [a * b for a in left for b in right]
        return min(corners), max(corners)

    def push(self, sign: int, limit: int, why: Why) -> None:
        why = given(why, [self])
        for term, other in self.children, self.children[::-1]:
            ends = [sign * end for end in other.bounds()]
            side = 1 if min(ends) > 0 else -1 if max(ends) < 0 else 0
            if side:
                term.cap(side, max(limit // abs(end) for end in ends), why)
            elif limit < 0:
                term.exclude(0, 0, why)


class Floor(Term):
    def __init__(self, store: Store, dividend: Term, divisor: int) -> None:
        super().__init__(store, (dividend,))
        self.divisor = divisor

    def measure(self) -> tuple[int, int]:
        low, high = self.children[0].bounds()
        return low // self.divisor, high // self.divisor

    def grounds(self, sign: int) -> tuple[Iterable[int], Facts]:
        return (), [(self.children[0], sign)]

    def push(self, sign: int, limit: int, why: Why) -> None:
        spare = self.divisor - 1 if sign > 0 else 0
        self.children[0].cap(sign, limit * self.divisor + spare, why)


class Lookup(Term):
    """`items[index]`. An index stays only while its item supports a permitted value."""

    def __init__(self, store: Store, index: Term, items: Sequence[Term]) -> None:
        super().__init__(store, (index, *items))
        self.index, self.items = index, items

    def _positions(self) -> list[int]:
        low, high = self.index.bounds()
        listed = self.index.values() or range(low, high + 1)
        return [i for i in listed if 0 <= i < len(self.items)]

    def measure(self) -> tuple[int, int]:
        bounds = [item.bounds() for item in self.items]
        lows, highs = zip(*(bounds[i] for i in self._positions()), strict=True)
        return min(lows), max(highs)

    def grounds(self, sign: int) -> tuple[Iterable[int], Facts]:
        return self.index.variables(), [(self.items[i], sign) for i in self._positions()]

    def push(self, sign: int, limit: int, why: Why) -> None:
        able = {i for i in self._positions() if self.items[i].low(sign) <= limit}
        why = given(why, [self])
        self.index.keep(able, why)
        if len(able) == 1:
            self.items[able.pop()].cap(sign, limit, why)

    def values(self) -> Collection[int] | None:
        listed = [self.items[i].values() for i in self._positions()]
        return None if None in listed else {value for values in listed for value in values or ()}

    def keep(self, allowed: Collection[int], why: Why) -> None:
        def supports(item: Term) -> bool:
            values = item.values()
            return values is None or any(value in allowed for value in values)

        able = {i for i in self._positions() if supports(self.items[i])}
        why = given(why, [self])
        self.index.keep(able, why)
        if len(able) == 1:
            self.items[able.pop()].keep(allowed, why)


class Slips(Term):
    """The violation of an automaton: its cheapest and dearest path through the domains."""

    def __init__(self, store: Store, automaton: Automaton) -> None:
        super().__init__(store, own=automaton.row.indices.tolist())
        self.automaton = automaton

    def measure(self) -> tuple[int, int]:
        moves, reached = self.automaton.transitions, {0: (0, 0)}
        for variable in self.own:
            after: dict[int, tuple[int, int]] = {}
            for value in self.store.values(variable):
                for state, (low, high) in reached.items():
                    slip, target = (state, value) not in moves, moves.get((state, value), state)
                    least, most = after.get(target, (low + slip, high + slip))
                    after[target] = min(least, low + slip), max(most, high + slip)
            reached = after
        bad_end = {state: state not in self.automaton.accepting for state in reached}
        return (
            min(low + bad_end[state] for state, (low, _) in reached.items()),
            max(high + bad_end[state] for state, (_, high) in reached.items()),
        )

    def push(self, sign: int, limit: int, why: Why) -> None:
        """A soft automaton prunes through its bound alone."""
