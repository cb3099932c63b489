"""Chooses the counts that the dynamic programme follows exactly, and numbers their positions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardplan.core.base import Values
from wardplan.solvers.pricing.row_kernel import FAR

# How far a count in a corridor may stray from its even pace, in days' worth of it.
_CORRIDOR = 3


@dataclass(frozen=True)
class Count:
    """Rises by `amounts[day, value]`, by moves of the machine if `by_move`, and `daily` at most."""

    amounts: NDArray[Any]
    daily: Values
    low: int
    high: int
    weight: float
    by_move: bool

    @property
    def most(self) -> int:
        return int(self.daily.sum())

    def clipped(self) -> Count:
        return replace(self, low=max(0, self.low), high=min(self.high, max(self.most, self.low)))

    def pace(self, total: int) -> Values:
        """Where it would stand before each day, on an even way to `total`."""
        so_far: Values = np.concatenate([[0], self.daily.cumsum()])
        return so_far * total // max(1, self.most)


@dataclass(frozen=True)
class Dense:
    """A position is the sum of each count times its stride, less the `drift` of the days so far."""

    strides: Values
    drift: Values
    window: Values
    blocked: NDArray[np.float64]
    bad_end: NDArray[np.float64]
    complete: bool


def choose_dense(counts: Sequence[Count], days: int, room: int, corridors: int) -> Dense:
    """Follow the counts that fit in `room` positions, those that are hardest to price first.

    The main count is the outermost digit, so each day needs only a window of its positions. Up to
    `corridors` counts that price badly but do not fit are kept near their even pace instead.
    """
    strides, drift = np.zeros(len(counts), np.int64), np.zeros(days, np.int64)
    order = [k for k, count in enumerate(counts) if count.weight >= FAR]
    order.sort(
        key=lambda k: (
            not counts[k].low,
            not counts[k].by_move,
            counts[k].high / max(1, counts[k].most),
        )
    )
    if not order:
        return Dense(
            strides, drift, np.tile(np.array([0, 1]), (days + 1, 1)), np.zeros(1), np.zeros(1), True
        )
    main = counts[order[0]]
    so_far = main.pace(main.most)
    least, most = np.maximum(0, main.low - (main.most - so_far)), np.minimum(main.high, so_far)
    awkward = [k for k in order[1:2] if counts[k].by_move and corridors != 1]
    needed = (most - least + 1).mean() * np.prod([counts[k].high + 2 for k in awkward])
    complete = not corridors or needed <= 2 * room
    if not complete:
        reach = _CORRIDOR * int(main.daily.max())
        least = np.maximum(least, main.pace(main.low) - reach)
        most = np.minimum(most, main.pace(main.high) + reach)

    period, digits = 1, []
    for k in order[1:]:
        count, step = counts[k], int(counts[k].daily.max())
        top = count.high if complete or k not in awkward else min(count.high, 2 * _CORRIDOR * step)
        # Spare positions above the top catch a step past either end, before it could carry.
        radix = top + step + 1
        if (
            period * radix * (most - least + 1).mean() <= (2 * room if k in awkward else room)
            or top < count.high
        ):
            floor = np.clip(count.pace(count.high) - top // 2, 0, count.high - top)
            drift += period * np.diff(floor)
            digits.append((period, radix, top, count.low - floor[-1]))
            strides[k], period = period, period * radix
    strides[order[0]] = period
    window = np.column_stack([least * period, np.maximum(0, most - least + 1) * period])
    positions = np.arange(max(1, window[:, 1].max()))
    over, under = np.zeros((2, len(positions)), dtype=bool)
    for stride, radix, top, bottom in digits:
        over |= positions // stride % radix > top
        under |= positions // stride % radix < bottom
    return Dense(
        strides,
        drift,
        window,
        np.where(over, FAR, 0.0),
        np.where(over | under, FAR, 0.0),
        bool(complete),
    )
