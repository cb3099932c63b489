"""The three ways in which a problem may help the general methods. `Problem` has them all, empty.

They only say where to look. The model scores every schedule, so a user's rules hold regardless.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from wardplan.core.base import Values
from wardplan.core.variables import Domain, Var
from wardplan.models.moves import Move


@dataclass(frozen=True)
class Stage:
    """Variables that are usually decided together, after those of the stages before.

    Args:
        name: What the stage decides, such as "Nurses".
        variables: The stage's variables.
        domains: Given an assignment of the earlier stages, the values left for these variables.
        moves: The changes worth trying. If every stage has some, `anneal` and `auto` use them.
    """

    name: str
    variables: Sequence[Var]
    domains: Callable[[Values], Mapping[Var, Domain]] = lambda values: {}
    moves: Sequence[Move] = ()


class Staged(Protocol):
    """A problem that is too much to decide at once. `auto` then takes one stage at a time."""

    def stages(self) -> Sequence[Stage]:
        """The stages, in the order in which to decide them."""
        return ()


class QuickStart(Protocol):
    """A problem with heuristics of its own, whose best schedule `auto` starts from.

    Attributes:
        starters: Those methods, each a function or a registered name.
    """

    starters: Sequence[str | Callable[..., Any]] = ()


class Swappable(Protocol):
    """A problem in which annealing does well to exchange the values of two variables."""

    def exchangeable(self) -> Sequence[Sequence[Var]]:
        """Groups of variables whose values mean the same, such as the appointments of one type."""
        return ()
