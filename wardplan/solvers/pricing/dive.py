"""From a mix of columns to a schedule: settle what the mix is surest of, price again, repeat."""

from __future__ import annotations

import math
import time

import numpy as np

from wardplan.core.base import Values
from wardplan.solvers.pricing.columns import Columns
from wardplan.solvers.search import Search

_SURE = 0.99
_NOISE = 0.1
_MOST_ROUNDS = 8
_SETBACKS = 6
# As shares of the dearest soft weight: a gap that is close enough, and a step that costs much.
_CLOSE, _COSTLY = 0.02, 0.15


def dive(
    search: Search,
    columns: Columns,
    random: np.random.Generator,
    pace: float,
    goal: float,
    seconds: float,
) -> Values:
    """Each step settles `pace` of what is still split, or more if it must to end in `seconds`.

    A costly step that puts `goal` out of reach is taken back a few times, and tried smaller.
    """
    dearest, deadline = columns.part.split.dearest, time.monotonic() + seconds
    settled, setbacks, care = np.zeros(len(columns.order), dtype=bool), _SETBACKS, 1.0
    while True:
        picks, sureness = columns.leading()
        unsure = np.flatnonzero(~settled & (sureness < _SURE))
        rounds_left = (deadline - time.monotonic()) / (columns.round_seconds + 1e-6)
        if not len(unsure) or rounds_left < 1:
            return columns.assignment()
        halvings = math.log(1 + len(unsure))
        rounds = int(np.clip(rounds_left * pace / halvings, 1, _MOST_ROUNDS))
        share = max(pace * care, halvings / rounds_left)
        order = np.argsort(_NOISE / care * random.random(len(unsure)) - sureness[unsure])
        # Settling all that is sure would leave no slack, and settling none would keep pricing slow.
        chosen = ~settled & (sureness >= _SURE) & (random.random(len(settled)) < share)
        chosen[unsure[order[: 1 + int(share * len(unsure))]]] = True
        trial, before = columns.copy(), columns.objective
        trial.settle(chosen, picks)
        trial.balance()
        for _ in range(rounds):
            trial.generate(search)
            if trial.objective - max(before, trial.estimate) < _CLOSE * dearest + 1e-3 * abs(
                before
            ):
                break
        costly = trial.objective > max(goal, before + _COSTLY * dearest) and before < goal
        if costly and setbacks and rounds > 1:
            setbacks, care = setbacks - 1, care / 2
        else:
            columns, settled, care = trial, settled | chosen, min(1, 2 * care)
