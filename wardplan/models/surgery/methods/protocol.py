"""Divides a surgery day between wards and services, and puts their reports together."""

from __future__ import annotations

from typing import Any

import numpy as np

from wardplan import Search, Var
from wardplan.agents import Agent, Observer, Part, charges, running, scores, unused_name
from wardplan.models import Entry, Values
from wardplan.models.surgery.methods.agents import (
    Key,
    ServiceAgent,
    ServicePart,
    Settings,
    Staffing,
    WardAgent,
    WardPart,
)
from wardplan.models.surgery.methods.lists import Job, Operation, Plan, Slot
from wardplan.models.surgery.problem import Surgery
from wardplan.models.surgery.vocabulary import Case

# What an operation that must be planned is worth, in units of the objective.
_REQUIRED = 10**6


class _Theatres(Observer):
    """An operation counts only once every service that it needs has agreed to it."""

    def __init__(self, search: Search, theatres: Surgery) -> None:
        super().__init__(search)
        self.theatres = theatres
        self.plans: dict[str, list[tuple[Key, dict[str, Key]]]] = {}
        self.staffing: dict[str, Staffing] = {}

    def hear(self, agent: str, report: Any) -> None:
        (self.staffing if isinstance(report, Staffing) else self.plans)[agent] = report
        self.unseen += 1

    def state(self) -> Values:
        values, served = np.zeros_like(self.values), {n: x.served for n, x in self.staffing.items()}
        for key, needs in (item for plan in self.plans.values() for item in plan):
            if all(not need or need in served.get(name, ()) for name, need in needs.items()):
                values[[index for index, _ in key]] = [value for _, value in key]
        posts = {index: x for report in self.staffing.values() for index, x in report.posts.items()}
        for session in self.theatres.sessions:
            first, after = session.span
            if any(
                case.var.value(values) in option.starting(first, after - 1)
                for case, option in self.theatres.candidates(session)
                if case.var.value(values)
            ):
                for var in session.staff.values():
                    values[var.index] = posts.get(var.index, 0)
        return values


def _variables(case: Case) -> list[Var]:
    return [case.var] if case.surgeon is None else [case.var, case.surgeon]


def _job(part: Part, theatres: Surgery, case: Case) -> Job:
    def worth(var: Var) -> dict[int, int]:
        """What each of a variable's values gains over 0, if nothing else is planned."""
        i, scorer = part.local[var.index], part.scorer
        bearing = [x for x in charges(part, scorer.touching(np.array([i]))) if x.rank == 1]
        values = [value for value in part.own[i] if value]
        rows = np.zeros((1 + len(values), len(part.ids)), dtype=np.int64)
        rows[1:, i] = values
        costs = scores(part, rows, bearing)[:, 1]
        return dict(zip(values, (costs[0] - costs[1:]).tolist(), strict=True))

    booking, slots = part.local[case.var.index], dict[str, list[Slot]]()
    bonus = 0 if 0 in part.own[booking] else _REQUIRED * part.model.scale
    for value, earned in worth(case.var).items():
        option = case.option(value)
        assert option
        lengths = option.minutes + theatres.data.turnover_minutes, option.minutes
        room, surgeon = (
            ((1 << -(-x // option.step)) - 1) << value - option.values[0] for x in lengths
        )
        place = option.place.id
        slots.setdefault(place, []).append(Slot(value, place, room, surgeon, earned + bonus))
    if case.surgeon is None:
        return Job(booking, None, slots, {0: 0}, bool(bonus))
    return Job(booking, part.local[case.surgeon.index], slots, worth(case.surgeon), bool(bonus))


def _plan(part: Part, jobs: list[Job], values: Values) -> Plan:
    plan = []
    for number, job in enumerate(jobs):
        surgeon = 0 if job.surgeon is None else values.item(part.ids[job.surgeon])
        for slot in (slot for slots in job.slots.values() for slot in slots):
            if slot.value == values[part.ids[job.booking]] and surgeon in job.surgeons:
                plan.append(Operation(number, slot, surgeon))
    return plan


def _holders(search: Search, wards: set[str]) -> tuple[dict[str, list[Entry]], dict[Any, str]]:
    """Each agent's entries, and the agent of each service that owns variables.

    A rule on one ward alone is that ward's, and one on staff is their service's; two services that
    a rule binds together act as one. The equipment agent has every other rule between wards.
    """
    owners = [
        {search.model.variables[i].owner for i in entry.scope.tolist()}
        for entry in search.model.entries
    ]
    services = sorted(set(search.structure.owners) - wards)
    bound = any(len(names - wards) > 1 for names in owners)
    agent_of = {name: "+".join(services) if bound else name for name in services}
    equipment = unused_name("equipment", wards)
    held: dict[str, list[Entry]] = {name: [] for name in (*sorted(wards), *agent_of.values())}
    for entry, names in zip(search.model.entries, owners, strict=True):
        if staff := names - wards:
            held[agent_of[min(staff)]].append(entry)
        elif len(names) > 1 or (names and entry.owner in ("equipment", "recovery")):
            held.setdefault(equipment, []).append(entry)
        elif names:
            held[min(names)].append(entry)
    return held, agent_of


def plan_the_day(search: Search, rounds: int | None, delay: int, settings: Settings) -> None:
    theatres, structure = search.problem, search.structure
    assert isinstance(theatres, Surgery)
    cases: dict[str, list[Case]] = {}
    for case in theatres.cases():
        cases.setdefault(case.var.owner, []).append(case)
    held, agent_of = _holders(search, set(cases))
    start, agents = search.start_values(), list[Agent[Any]]()
    services = {}
    for name in (name for name in held if name not in cases):
        own = (var.index for var in search.model.variables if agent_of.get(var.owner) == name)
        read = {index for entry in held[name] for index in entry.scope.tolist()}
        # A service that reads an operation's surgeon needs its booking too, to refuse it.
        also = (c.var.index for c in theatres.cases() if _variables(c)[-1].index in read)
        services[name] = part = Part.of(structure, own, held[name], also)
        agents.append(ServiceAgent(name, ServicePart(part, settings), start, search.seed))
    for name, own_cases in cases.items():
        search.tick()
        part = Part.of(structure, (v.index for c in own_cases for v in _variables(c)), held[name])
        for service, theirs in services.items():
            part.audience[service] = [i for i in part.own if part.ids[i] in theirs.local]
        jobs = [_job(part, theatres, case) for case in own_cases]
        plan = None if search.hint is None else _plan(part, jobs, start)
        agents.append(WardAgent(name, WardPart(part, jobs, settings), plan, search.seed))
    with running(agents, _Theatres(search, theatres), rounds, delay) as network:
        network.run()
