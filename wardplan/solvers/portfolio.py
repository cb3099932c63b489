"""Shares the workers' time among ways of improving a schedule, by what each has lately gained."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from wardplan.core.errors import Unsuitable
from wardplan.solvers.search import Search

# The part of the time that follows the gains. The rest is shared out regardless.
_EARNED = 0.7
# What an arm gained this long ago, as a share of the time limit, counts half.
_HALF_LIFE = 0.1


@dataclass
class Arm:
    """`step` does a short piece of work with one worker. `weight` is its claim on unearned time."""

    name: str
    step: Callable[[Search], object]
    weight: float = 1
    gain: float = 0
    seconds: float = 0
    busy: int = 0
    first_level_only: bool = False
    # Only one worker at a time may take it.
    solo: bool = False

    def take_turn(self, search: Search) -> None:
        try:
            self.step(search)
        except Unsuitable:
            self.weight = 0


class Portfolio:
    def __init__(self, search: Search, arms: Sequence[Arm]) -> None:
        self.arms = list(arms)
        self._lock = threading.Lock()
        self._half_life = _HALF_LIFE * min(600, search.deadline - search.started)
        self._faded = time.monotonic()

    def run(self, search: Search) -> None:
        """Work as one worker until the search is over."""
        view = search.within(workers=1)
        while not search.stopped and (arm := self._pick(search.focus == 1)):
            started, credit = time.monotonic(), search.findings.gains()
            view.attempt(arm.take_turn)
            seconds, gain = time.monotonic() - started, search.findings.gains() - credit
            with self._lock:
                arm.busy = arm.busy - 1
                arm.seconds = arm.seconds + seconds
                arm.gain = arm.gain + gain
                spent = search.findings.stats.setdefault("seconds_by_step", {})
                spent[arm.name] = round(spent.get(arm.name, 0) + seconds, 3)
                gained = search.findings.stats.setdefault("gain_by_step", {})
                gained[arm.name] = gained.get(arm.name, 0) + gain

    def _pick(self, first_level: bool) -> Arm | None:
        """The arm that is furthest behind its share of the time."""
        with self._lock:
            now = time.monotonic()
            fade, self._faded = 0.5 ** ((now - self._faded) / self._half_life), now
            arms = [a for a in self.arms if a.weight and (first_level or not a.first_level_only)]
            arms = [arm for arm in arms if not (arm.solo and arm.busy)]
            for arm in arms:
                arm.gain, arm.seconds = fade * arm.gain, fade * arm.seconds
            rates = [arm.gain / (arm.seconds + 1e-3) for arm in arms]
            weights, earned = sum(arm.weight for arm in arms), sum(rates) or 1

            def lead(arm: Arm, rate: float) -> float:
                share = (1 - _EARNED) * arm.weight / weights + _EARNED * rate / earned
                return (arm.seconds + 1e-3) * (1 + arm.busy) / share

            if not arms:
                return None
            chosen = min(zip(arms, rates, strict=True), key=lambda pair: lead(*pair))[0]
            chosen.busy += 1
            return chosen
