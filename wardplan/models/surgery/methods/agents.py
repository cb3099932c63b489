"""The two sides: wards that propose operations, and services that say which they can serve."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from wardplan import Constraint
from wardplan.agents import Agent, Charge, Part, best_values, charges
from wardplan.methods import Scored
from wardplan.models import Domain, Values
from wardplan.models.surgery.methods.lists import Job, Lists, Operation, Plan

Change = Literal["single", "explore", "anneal"]
Choice = Literal["random", "best"]
# An operation between agents: its booking variable with its value, and then perhaps its surgeon's.
Key = tuple[tuple[int, int], ...]

_FIRST_ANNEALING, _LATER_ANNEALING = 3000, 400
_TRIES, _IDLE_STEPS, _STUCK_STEPS = 20, 20, 6
_NOGOOD_HALF_LIFE = 10


class Settings(NamedTuple):
    """With `in_turn` this is QRDSA: the sides alternate, and nobody holds a change back."""

    in_turn: bool
    probability: float
    change: Change
    value: Choice
    stability: float
    nogoods: bool
    forward_checking: bool


class Schedule(NamedTuple):
    """The ward's operations that need the receiver, each with its priority."""

    operations: dict[Key, int]


class Response(NamedTuple):
    served: dict[Key, bool]


class Staffing(NamedTuple):
    """A service's report: what it serves, and with whom."""

    served: frozenset[Key]
    posts: dict[int, int]


@dataclass(eq=False)
class WardPart:
    """`part.audience` has the services, each with the variables that it reads."""

    part: Part
    jobs: list[Job]
    settings: Settings


class WardAgent(Agent[WardPart]):
    def __init__(self, name: str, known: WardPart, plan: Plan | None, seed: int) -> None:
        super().__init__(name, known, seed)
        self.plan, self.is_given = plan or [], plan is not None
        self.answers: dict[str, dict[Key, bool]] = {}
        self.sent: dict[str, Schedule] = {}
        # The step at which each request was last refused.
        self.nogoods: dict[int, int] = {}
        self.step = self.idle = self.stuck = 0
        self.awake = True
        self.scored: Scored | None = None
        self.served: set[Operation] = set()
        self.refused: set[Operation] = set()

    def key(self, operation: Operation, service: str | None = None) -> Key:
        part, job = self.known.part, self.known.jobs[operation.job]
        pairs = (job.booking, operation.slot.value), (job.surgeon, operation.surgeon)
        read = part.own if service is None else part.audience[service]
        return tuple((part.ids[i], value) for i, value in pairs if i is not None and i in read)

    def on_response(self, sender: str, message: Response) -> None:
        self.answers[sender] = message.served
        self.awake, self.idle = True, 0

    def _answers(self, operation: Operation) -> list[bool | None]:
        keys = ((name, self.key(operation, name)) for name in self.known.part.audience)
        return [self.answers.get(name, {}).get(key) for name, key in keys if key]

    def _earns(self, operation: Operation) -> int:
        return operation.slot.worth + self.known.jobs[operation.job].surgeons[operation.surgeon]

    def _leaning(self, operation: Operation) -> float:
        """Added to its worth: more if it is served, and less after a recent refusal."""
        settings = self.known.settings
        if operation in self.served:
            return settings.stability * abs(self._earns(operation))
        if operation in self.refused or not settings.nogoods or operation.job not in self.nogoods:
            return 0
        age = self.step - self.nogoods[operation.job]
        return float(-abs(self._earns(operation)) * 0.5 ** (age / _NOGOOD_HALF_LIFE))

    def _worth(self, operation: Operation) -> float:
        return 0 if operation in self.refused else self._earns(operation) + self._leaning(operation)

    def _score(self, plan: Plan) -> tuple[int, ...]:
        part = self.known.part
        values = np.zeros(len(part.ids), dtype=np.int64)
        values = part.having(values, dict(pair for x in plan for pair in self.key(x)))
        self.scored = part.scorer.score(values, self.scored)
        self.work(len(plan))
        return self.scored.score

    def _standing(self, plan: Plan) -> tuple[float, ...]:
        """The ward's rules have the last word. What is refused earns nothing."""
        whole, standing = self._score(plan), [x for x in plan if x not in self.refused]
        broken, first, *later = whole if standing == plan else self._score(standing)
        return whole[0], broken, first - sum(map(self._leaning, plan)), *later

    def act(self, step: int) -> None:
        settings, self.step = self.known.settings, step
        if settings.in_turn and step % 2:
            return
        answers = {x: self._answers(x) for x in self.plan}
        self.served = {x for x, said in answers.items() if all(said)}
        self.refused = {x for x, said in answers.items() if False in said}
        self.nogoods |= {x.job: step for x in self.refused}
        lists, before = Lists(self.known.jobs, self._worth, self.random), self.plan
        if step == 0 and not self.is_given:
            self.plan = self._allowed(lists.anneal([], _FIRST_ANNEALING))
        elif step and (settings.in_turn or self.random.random() < settings.probability):
            self.plan = self._revised(lists)
        self.work(lists.operations)
        self.idle = 0 if set(self.plan) != set(before) or step == 0 else self.idle + 1
        self.awake = self.idle < _IDLE_STEPS
        if not self.idle:
            self._publish()

    def _publish(self) -> None:
        services = self.known.part.audience
        for name in services:
            needs = {key: self._earns(x) for x in self.plan if (key := self.key(x, name))}
            if Schedule(needs) != self.sent.get(name):
                self.sent[name] = Schedule(needs)
                self.send(name, self.sent[name])
        self.report([(self.key(x), {n: self.key(x, n) for n in services}) for x in self.plan])

    def _allowed(self, plan: Plan) -> Plan:
        """As much of a plan as the ward's rules allow, the most valuable first."""
        if not self._score(plan)[0]:
            return plan
        kept: Plan = []
        # An operation may be allowed only once another is in, so each is tried twice.
        for operation in 2 * sorted(plan, key=self._worth, reverse=True):
            if operation not in kept and self._score([*kept, operation])[0] <= self._score(kept)[0]:
                kept.append(operation)
        return kept

    def _revised(self, lists: Lists) -> Plan:
        settings = self.known.settings
        if settings.change == "anneal":
            plan = self._allowed(lists.anneal(self.plan, _LATER_ANNEALING))
            return plan if self._score(plan)[0] <= self._score(self.plan)[0] else self.plan
        standing, musts = None, {i for i, job in enumerate(self.known.jobs) if job.required}
        if musts and self.served and self._is_stuck(musts):
            # Its other operations, or another ward's, may have to make way: begin one afresh.
            leaving = self.random.choice(self.plan)
            return [x for x in self.plan if x != leaving]
        for old, room in self._places(lists):
            rest = [x for x in self.plan if x != old]
            # What is refused is in nobody's way, and nothing optional is in that of a must.
            urgent = old is not None and old in self.refused and old.job in musts
            urgent |= old is None and not musts <= {x.job for x in self.plan}
            firm = [x for x in rest if x not in self.refused and (x.job in musts or not urgent)]
            values = lists.values(
                firm, room, {x.job for x in rest}, checked=settings.forward_checking
            )
            if urgent:
                values = (x for x in values if x.job in musts)
            drawn = list(values if settings.value == "best" else islice(values, 1))
            lists.operations += len(drawn)
            new = max((x for x in drawn if lists.fits(x, firm)), key=self._worth, default=old)
            if new is None or new == old or self._worth(new) < (self._worth(old) if old else 0):
                continue
            standing = standing or self._standing(self.plan)
            plan = [*(x for x in rest if lists.fits(new, [x])), new]
            after = self._standing(plan)
            if after < standing or (after == standing and settings.change == "single"):
                return plan
        return self.plan

    def _is_stuck(self, musts: set[int]) -> bool:
        unserved = musts - {x.job for x in self.plan if x not in self.refused}
        self.stuck = self.stuck + 1 if unserved else 0
        return self.stuck % _STUCK_STEPS == _STUCK_STEPS - 1

    def _places(self, lists: Lists) -> Iterator[tuple[Operation | None, str]]:
        """The places in its lists to try a change at: an operation, or a room's free time."""
        places: list[tuple[Operation | None, str]] = []
        for room in lists.rooms:
            here = sorted((x for x in self.plan if x.slot.room == room), key=lambda x: x.slot.value)
            places += [(x, room) for x in (*here, None)]
        if self.known.settings.change == "single":
            yield from (place for place in places if place[0] not in self.served)
        elif places:
            yield from self.random.choices(places, k=_TRIES)


@dataclass(eq=False)
class ServicePart:
    part: Part
    settings: Settings


class ServiceAgent(Agent[ServicePart]):
    """A constraining element: it serves the operations of most priority that its rules allow."""

    def __init__(self, name: str, known: ServicePart, start: Values, seed: int) -> None:
        super().__init__(name, known, seed)
        self.values = known.part.first_values(start)
        self.asked: dict[str, Schedule] = {}
        self.sent: dict[str, Response] = {}
        self.served: frozenset[Key] = frozenset()

    def on_schedule(self, sender: str, message: Schedule) -> None:
        self.asked[sender] = message
        self.awake = True

    def act(self, step: int) -> None:
        settings, part = self.known.settings, self.known.part
        if not settings.in_turn and self.sent and self.random.random() >= settings.probability:
            return
        self.awake = False
        wanted = {k: x for _, s in sorted(self.asked.items()) for k, x in s.operations.items()}
        values = np.zeros(len(part.ids), dtype=np.int64)
        values = part.having(values, part.told(self.values, part.own))
        values = part.having(values, dict(pair for key in wanted for pair in key))
        self.work(len(part.model.entries))
        if any(part.scorer.score(values).score):
            values = self._ration(values, wanted)
        self.values = values
        self.served = frozenset(key for key in wanted if values[part.local[key[0][0]]])
        self.report(Staffing(self.served, part.told(values, part.own)))
        for ward, schedule in sorted(self.asked.items()):
            response = Response({key: key in self.served for key in schedule.operations})
            if response != self.sent.get(ward):
                self.sent[ward] = response
                self.send(ward, response)

    def _ration(self, values: Values, wanted: dict[Key, int]) -> Values:
        part = self.known.part
        free: dict[int, Domain] = dict(part.own)
        every = charges(part, range(len(part.model.entries)))
        required: list[Constraint] = [charge.constraint for charge in every if not charge.rank]
        charged = [charge for charge in every if charge.rank]
        for key, priority in wanted.items():
            free |= {part.local[index]: (0, value) for index, value in key}
            served, *rest = (part.model.variables[part.local[i]].is_in([x]) for i, x in key)
            required += [other == served for other in rest]
            loyalty = 1 + self.known.settings.stability * (key in self.served)
            charged.append(Charge(served, max(1, round(priority * loyalty)), 1))
        found = best_values(self, part, values, required, charged, free=free, effort=0.5)
        # If no refusal can satisfy its rules, the wards may as well go on.
        return values if found is None else found
