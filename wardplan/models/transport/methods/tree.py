"""A spanning tree by distributed depth-first search, and elections along it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from wardplan.agents import Agent

Rank = tuple[float, str]


class Explore(NamedTuple):
    """The search of the agent ranked `root`. It comes `back` from a child that has finished."""

    root: Rank
    visited: frozenset[str]
    back: bool = False


class Elect(NamedTuple):
    pass


class Vote(NamedTuple):
    best: Rank


class TreeNode(Agent[Any], ABC):
    """Every agent that outranks its neighbours starts a search, and only the highest survives."""

    def join(self, rank: Rank, neighbours: dict[str, Rank]) -> None:
        self.unvisited = sorted(neighbours, key=neighbours.__getitem__, reverse=True)
        self.root = rank
        self.parent: str | None = None
        self.links: list[str] = []
        if all(rank > other for other in neighbours.values()):
            self._explore(frozenset([self.name]))

    def on_explore(self, sender: str, message: Explore) -> None:
        if message.root < self.root:
            return
        if message.back:
            self.links.append(sender)
        else:
            self.root, self.parent, self.links = message.root, sender, [sender]
        self._explore(message.visited | {self.name})

    def _explore(self, visited: frozenset[str]) -> None:
        if (child := next((x for x in self.unvisited if x not in visited), None)) is not None:
            self.send(child, Explore(self.root, visited))
        elif self.parent is not None:
            self.send(self.parent, Explore(self.root, visited, back=True))
        else:
            self.on_tree()

    @abstractmethod
    def on_tree(self) -> None:
        """Called at the root, once the tree is whole."""

    @abstractmethod
    def candidacy(self) -> float: ...

    @abstractmethod
    def on_elected(self, best: Rank) -> None:
        """Called at the agent who began the election."""

    def on_elect(self, sender: str, message: Elect) -> None:
        """An agent begins an election by calling this with its own name."""
        self.asker, self.favourite = sender, (self.candidacy(), self.name)
        self.voters = {other for other in self.links if other != sender}
        for other in sorted(self.voters):
            self.send(other, message)
        self._count_votes()

    def on_vote(self, sender: str, vote: Vote) -> None:
        self.favourite = max(self.favourite, vote.best)
        self.voters.remove(sender)
        self._count_votes()

    def _count_votes(self) -> None:
        if not self.voters and self.asker == self.name:
            self.on_elected(self.favourite)
        elif not self.voters:
            self.send(self.asker, Vote(self.favourite))
