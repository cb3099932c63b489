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
    """`name`, with primes added until it is not in `taken`: for an agent that a protocol adds."""
    while name in taken:
        name += "'"
    return name


class Agent(Generic[Known]):
    """The base class of agents: message handlers on plain state, which know nothing of transport.

    A message of the class `SeatRequest` goes to the method `on_seat_request(sender, message)`.
    Every attribute but `known` is state, and may be pickled between any two rounds.

    Args:
        name: The name to which messages for it are sent.
        known: What it is given at the start. This must never change, as it is sent only once.
        seed: With the name, the seed of its generator `random`.

    Attributes:
        awake: Set it to have `act` called in the next synchronous step.
        timer: The running search, lent for one turn, for its time limit and Ctrl-C.
    """

    timer: Search

    def __init__(self, name: str, known: Known, seed: int) -> None:
        self.name, self.known = name, known
        self.random = Random(f"{seed} {name}")
        self.awake = False
        self._clock = self._operations = 0
        self._letters: list[Letter] = []
        self._reports: list[Any] = []

    def act(self, step: int) -> None:
        """Take the synchronous step numbered `step`. By default the agent just stops being awake.

        It is called only while the agent is `awake`, and once every earlier message has arrived.
        """
        self.awake = False

    def send(self, receiver: str, message: Any) -> None:
        """Send `message` to the agent named `receiver`. It arrives in a later round."""
        self._letters.append(Letter(self.name, receiver, message, self._clock))

    def remind(self, rounds: int, message: Any) -> None:
        """Have `message` delivered to this agent itself, so many `rounds` from now."""
        self._letters.append(Letter(self.name, self.name, message, self._clock, rounds))

    def report(self, news: Any) -> None:
        """Tell `news` to the `Observer`, and to no agent. This does not count as a message."""
        self._reports.append(news)

    def work(self, operations: int) -> None:
        """Count so many logical `operations`, such as constraint checks, towards `nclo`."""
        self._clock += operations
        self._operations += operations

    def receive(self, sender: str, message: Any) -> None:
        """Pass `message` from the agent `sender` to the `on_...` method for its class."""
        getattr(self, f"on_{kind_of(type(message).__name__)}")(sender, message)

    def take_turn(self, letters: Sequence[Letter], step: int | None, timer: Search) -> Turn:
        """Play one round, and return what was sent and reported. The runtime calls this.

        Args:
            letters: The messages that have arrived.
            step: The number of the synchronous step, or None while messages are under way.
            timer: The running search, whose time limit applies.
        """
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
