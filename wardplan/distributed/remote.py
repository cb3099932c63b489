"""Computes agents' turns on a Dask cluster.

What an agent knows stays on its worker. Its state goes out with each turn and comes back after
it, so a turn is a pure task, and Dask repeats it elsewhere if the worker dies.
"""

from __future__ import annotations

import pickle
import threading
from collections.abc import Mapping, Sequence
from typing import Any

from wardplan.core.model import Model
from wardplan.distributed.agent import Agent, Letter, Turn
from wardplan.distributed.cluster import Cluster
from wardplan.solvers.search import Search


class _Host:
    """What a group of agents knows. Their caches are not for two threads at once."""

    def __init__(self, known: Mapping[str, Any]) -> None:
        self.known, self.lock = known, threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Host, (self.known,)


def _take_turns(host: _Host, parcel: bytes) -> list[tuple[bytes, Turn]]:
    jobs, step, seconds = pickle.loads(parcel)
    timer, done = Search.of(Model(), seconds), []
    with host.lock:
        for state, letters in jobs:
            agent = pickle.loads(state)
            agent.known = host.known[agent.name]
            turn = agent.take_turn(letters, step, timer)
            done.append((pickle.dumps(agent), turn))
    return done


class Remote:
    """Agents that are tied to no worker are dealt into as many groups as there are workers."""

    def __init__(self, cluster: Cluster, agents: Sequence[Agent[Any]], search: Search) -> None:
        self.cluster, self.search = cluster, search
        self.states = {agent.name: pickle.dumps(agent) for agent in agents}
        ties, size = cluster.ties(list(self.states)), len(cluster.workers())
        # A group is a worker's name with 0, or None with a number.
        self.group = {
            name: (ties[name], 0) if name in ties else (None, number % size)
            for number, name in enumerate(self.states)
        }
        self.hosts = {
            group: cluster.hold(
                _Host({a.name: a.known for a in agents if self.group[a.name] == group}), group[0]
            )
            for group in dict.fromkeys(self.group.values())
        }

    def turns(self, mail: Mapping[str, list[Letter]], step: int | None) -> list[Turn]:
        called: dict[tuple[Any, int], list[str]] = {}
        for name in mail:
            called.setdefault(self.group[name], []).append(name)
        futures = []
        for group, names in called.items():
            jobs = [(self.states[name], mail[name]) for name in names]
            parcel = pickle.dumps((jobs, step, self.search.time_left))
            futures.append(
                self.cluster.submit(_take_turns, self.hosts[group], parcel, worker=group[0])
            )
        turns = {}
        for names, future in zip(called.values(), futures, strict=True):
            done = self.cluster.result(future, self.search.tick)
            for name, (state, turn) in zip(names, done, strict=True):
                self.states[name], turns[name] = state, turn
        return [turns[name] for name in mail]
