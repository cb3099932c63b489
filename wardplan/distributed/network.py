"""Runs agents round by round: seeded delays, the counts, and the anytime curve.

The order of events is decided here, so it is the same wherever the agents' turns are computed.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from random import Random
from typing import Any, Protocol

from wardplan.distributed.agent import OUTSIDE, Agent, Letter, Turn, kind_of
from wardplan.distributed.cluster import ClusterLost, connected
from wardplan.distributed.observer import Observer
from wardplan.solvers.search import OutOfTime, Search


class Runtime(Protocol):
    def turns(self, mail: Mapping[str, list[Letter]], step: int | None) -> list[Turn]:
        """The turn of each agent in `mail`, in that order."""


class Simulator:
    """Every agent in this process, one after another."""

    def __init__(self, agents: Sequence[Agent[Any]], search: Search) -> None:
        self.agents, self.search = {agent.name: agent for agent in agents}, search

    def turns(self, mail: Mapping[str, list[Letter]], step: int | None) -> list[Turn]:
        return [self.agents[name].take_turn(x, step, self.search) for name, x in mail.items()]


class Network:
    """Delivers agents' messages round by round, and counts them. `running` makes one.

    Args:
        runtime: Where the agents' turns are computed: the simulator or a cluster.
        agents: The agents.
        observer: What hears their reports.
        limit: The most rounds to run, or None.
        delay: A message takes one round and up to so many more, so one may overtake another.
    """

    def __init__(
        self,
        runtime: Runtime,
        agents: Sequence[Agent[Any]],
        observer: Observer,
        limit: int | None,
        delay: int,
    ) -> None:
        self.runtime, self.observer, self.search = runtime, observer, observer.search
        self.limit, self.delay = limit, delay
        self.rounds = self.nclo = 0
        self.sent: Counter[type] = Counter()
        self.operations = dict.fromkeys((agent.name for agent in agents), 0)
        self._random = Random(self.search.seed)
        self._awake = {agent.name for agent in agents if agent.awake}
        self._due: dict[int, list[Letter]] = defaultdict(list)
        self._steps = 0

    def announce(self, names: Iterable[str], message: Any) -> None:
        """Deliver `message`, news from outside, to the agents with these `names` next round."""
        self._due[self.rounds + 1] += [Letter(OUTSIDE, name, message, self.nclo) for name in names]

    def run(self, *, watch: bool = True) -> None:
        """Go on until no message is under way and no agent is awake. If `watch`, each state is
        checked. Raises OutOfTime at the limit of rounds."""
        while self._due or self._awake:
            if self.rounds == self.limit:
                raise OutOfTime
            self.search.tick()
            self._round()
            if watch and self.observer.unseen >= self.observer.every:
                self.look()

    def look(self) -> None:
        """Have the observer check the agents' present state."""
        self.observer.look(self.rounds, self.nclo)

    def _round(self) -> None:
        self.rounds += 1
        letters = self._due.pop(self.rounds, [])
        if self.delay:
            self._random.shuffle(letters)
        step = None if self._due else self._steps
        self._steps += step is not None
        mail: dict[str, list[Letter]] = {} if step is None else {x: [] for x in sorted(self._awake)}
        for letter in letters:
            mail.setdefault(letter.receiver, []).append(letter)
        for name, turn in zip(mail, self.runtime.turns(mail, step), strict=True):
            self._record(name, turn)

    def _record(self, name: str, turn: Turn) -> None:
        (self._awake.add if turn.awake else self._awake.discard)(name)
        self.nclo = max(self.nclo, turn.clock)
        self.operations[name] += turn.operations
        for letter in turn.letters:
            wait = letter.wait
            if not wait:
                self.sent[type(letter.message)] += 1
                wait = 1 + (self.delay and self._random.randint(0, self.delay))
            self._due[self.rounds + wait].append(letter)
        for report in turn.reports:
            self.observer.hear(name, report)

    def counts(self) -> dict[str, Any]:
        """The counts so far, for a result's `stats`: agents, rounds, messages and `nclo`.

        `nclo` is the number of non-concurrent logical operations: the longest chain of work.
        """
        return {
            "agents": len(self.operations),
            "rounds": self.rounds,
            "messages": self.sent.total(),
            "nclo": self.nclo,
            "messages_by_kind": {
                kind_of(kind.__name__): times for kind, times in self.sent.items()
            },
        }


@contextmanager
def running(
    agents: Sequence[Agent[Any]], observer: Observer, rounds: int | None, delay: int
) -> Iterator[Network]:
    """Open a `Network` for a `with` block, on the search's cluster or else in the simulator.

    However the block ends, the last state is checked and the counts go into the result's `stats`.

    Args:
        agents: The agents.
        observer: What hears their reports. It holds the search.
        rounds: The most rounds to run, or None.
        delay: The most rounds by which a message may be late.

    Example:
        ```python
        with running(agents, Observer(run), rounds=200, delay=0) as network:
            network.run()
        ```
    """
    search = observer.search
    with ExitStack() as stack:
        runtime: Runtime = Simulator(agents, search)
        if search.cluster is not None:
            from wardplan.distributed.remote import Remote

            runtime = Remote(stack.enter_context(connected(search.cluster)), agents, search)
        network = Network(runtime, agents, observer, rounds, delay)
        ended = None
        try:
            yield network
            ended = "agreement"
        except ClusterLost as error:
            search.findings.stats["error"] = str(error)
            raise OutOfTime from None
        finally:
            network.look()
            ended = ended or ("rounds" if network.rounds == rounds else "time")
            search.findings.stats.update(network.counts(), ended=ended)
