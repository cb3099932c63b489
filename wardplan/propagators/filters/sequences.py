"""Filters along a row: forbidden patterns, and automata by supports."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from wardplan.core.sequences import Automaton, Forbid
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.filters.base import Filter


class Windows(Filter):
    """When all steps of an occurrence but one are certain, that one is barred."""

    def __init__(self, compiler: Compiler, forbid: Forbid) -> None:
        self.store = store = compiler.store
        self.all: list[dict[int, int]] = []
        self.at: dict[int, list[dict[int, int]]] = {}
        for _, _, steps in forbid.open_windows():
            window: dict[int, int] = {}
            for var, step in steps:
                window[var.index] = window.get(var.index, -1) & store.cached_mask(var.index, step)
            self.all.append(window)
            for variable in window:
                self.at.setdefault(variable, []).append(window)

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        store, masks = self.store, self.store.masks
        windows = self.all if changed is None else [w for v in changed for w in self.at.get(v, ())]
        for window in windows:
            doubtful = None
            for variable, step in window.items():
                domain = masks[variable]
                if domain & ~step:
                    if doubtful is not None or not domain & step:
                        break
                    doubtful = variable
            else:
                if doubtful is None:
                    store.fail(window.keys)
                else:
                    store.keep(doubtful, ~window[doubtful], window.keys)


class Paths(Filter):
    """Pesant (2004): a value stays only if it lies on a path to an accepting state."""

    def __init__(self, compiler: Compiler, automaton: Automaton) -> None:
        self.store, self.automaton = compiler.store, automaton
        self.row: list[int] = automaton.row.indices.tolist()

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        store, why = self.store, partial(iter, self.row)
        layers, states = [], {0}
        for variable in self.row:
            values = set(store.values(variable))
            moves = self.automaton.transitions.items()
            layers.append([(a, v, b) for (a, v), b in moves if a in states and v in values])
            states = {target for _, _, target in layers[-1]}
        states &= self.automaton.accepting
        if not states:
            store.fail(why)
            return
        for variable, layer in zip(self.row[::-1], layers[::-1], strict=True):
            live = [(source, value) for source, value, target in layer if target in states]
            store.keep(variable, store.mask_of(variable, {value for _, value in live}), why)
            states = {source for source, _ in live}
