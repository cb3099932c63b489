"""An agent: message handlers on plain state, which know nothing of transport."""

from __future__ import annotations

import re
from collections.abc import Container, Sequence
from functools import cache
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

from wardplan.solvers.search import Search

Known = TypeVar("Known")

# The sender of what the world tells an agent, such as that its patient has arrived.
OUTSIDE = ""


class Letter(NamedTuple):
    """`clock` is the sender's count of logical operations. A reminder has a `wait` in rounds."""

    sender: str
    receiver: str
    message: Any
    clock: int
    wait: int = 0


class Turn(NamedTuple):
    """What an agent did in one round."""

    letters: list[Letter]
    reports: list[Any]
    awake: bool
    clock: int
    operations: int


@cache
def kind_of(class_name: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", class_name).lower()


def unused_name(name: str, taken: Container[str]) -> str:
    """A name for an agent of the protocol's own, beside those that the data names."""
    while name in taken:
        name += "'"
    return name


class Agent(Generic[Known]):
    """A message of the class `SeatRequest` goes to the method `on_seat_request(sender, message)`.

    `known` is what the agent is given at the start. It never changes, so a runtime sends it once;
    every other attribute is state, and may be pickled between any two rounds.
    """

    # The run's time limit and Ctrl-C. It is lent for a turn, to solve under.
    timer: Search

    def __init__(self, name: str, known: Known, seed: int) -> None:
        self.name, self.known = name, known
        self.random = Random(f"{seed} {name}")
        self.awake = False
        self._clock = self._operations = 0
        self._letters: list[Letter] = []
        self._reports: list[Any] = []

    def act(self, step: int) -> None:
        """One synchronous step, taken while `awake`, once every earlier message has arrived."""
        self.awake = False

    def send(self, receiver: str, message: Any) -> None:
        self._letters.append(Letter(self.name, receiver, message, self._clock))

    def remind(self, rounds: int, message: Any) -> None:
        """Have this message delivered to oneself, so many rounds from now."""
        self._letters.append(Letter(self.name, self.name, message, self._clock, rounds))

    def report(self, news: Any) -> None:
        """Tell the user, and no agent."""
        self._reports.append(news)

    def work(self, operations: int) -> None:
        self._clock += operations
        self._operations += operations

    def receive(self, sender: str, message: Any) -> None:
        getattr(self, f"on_{kind_of(type(message).__name__)}")(sender, message)

    def take_turn(self, letters: Sequence[Letter], step: int | None, timer: Search) -> Turn:
        self.timer, self._operations = timer, 0
        for letter in letters:
            self._clock = max(self._clock, letter.clock)
            self.receive(letter.sender, letter.message)
        if step is not None and self.awake:
            self.act(step)
        turn = Turn(self._letters, self._reports, self.awake, self._clock, self._operations)
        self._letters, self._reports = [], []
        return turn

    def __getstate__(self) -> dict[str, Any]:
        return {key: x for key, x in vars(self).items() if key not in ("known", "timer")}
