"""Divides a clinic between patients and resources, and tells them when to book and to exchange."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from wardplan import Search
from wardplan.agents import Agent, Network, Observer, Part, running, unused_name
from wardplan.methods import Brief, Hindsight, as_mask, best_attempt
from wardplan.models import REFUSED, Domain, Entry, Option, Values
from wardplan.models.appointments.methods.mpaex.messages import Arrive, Improve
from wardplan.models.appointments.methods.mpaex.patient import EXCHANGED, Need, PatientAgent, Plan
from wardplan.models.appointments.methods.mpaex.resource import Desk, Opening, ResourceAgent
from wardplan.models.appointments.methods.mpaex.rules import PartialCosts, PartialRules
from wardplan.models.appointments.methods.windows import load_windows
from wardplan.models.appointments.problem import Appointments
from wardplan.models.appointments.rules import built_in
from wardplan.models.appointments.vocabulary import Visit

Start = Literal["fcrs", "fcfs"]


@dataclass
class _Outcome:
    """Where one run of the protocol ended, and its own statistics."""

    values: Values
    stats: dict[str, Any]
    forgone: dict[int, int]


def _starts(option: Option, domain: Domain) -> int:
    values = option.values
    if isinstance(domain, range):
        first, after = max(domain.start, values.start), min(domain.stop, values.stop)
        return ((1 << max(0, after - first)) - 1) << max(0, first - values.start)
    return as_mask(np.isin(values, domain))


def _departments(visits: list[Visit], shared: list[Entry]) -> dict[str, list[str]]:
    """For each workplace, all those that an appointment or a rule ties it to."""
    together: dict[str, set[str]] = {}
    ties = [{o.place.id for o in visit.options} for visit in visits]
    ties += [{visits[i].options[0].place.id for i in entry.scope.tolist()} for entry in shared]
    for tie in ties:
        if not tie <= together.get(min(tie), set()):
            merged = tie.union(*(together.get(place, ()) for place in tie))
            together |= dict.fromkeys(merged, merged)
    return {place: sorted(group) for place, group in together.items()}


def _wishes(
    search: Search, part: Part, entries: list[Entry], heeded: set[Entry], brief: Brief
) -> PartialCosts | None:
    """Those of the part's `entries` that bear on a first slot, restated on its own variables."""
    restated = {x: y for x, y in zip(entries, part.model.entries, strict=True) if x in heeded}
    if not restated:
        return None
    domains = {i: search.structure.domains[index] for i, index in enumerate(part.ids)}
    hindsight = brief.hindsight and Hindsight(
        brief.hindsight.values[part.ids],
        {own for entry, own in restated.items() if entry in brief.hindsight.broken},
    )
    return PartialCosts(part, list(restated.values()), domains, hindsight)


def _agents(search: Search, clinic: Appointments, start: Start, brief: Brief) -> list[Agent[Any]]:
    structure, visits, step = search.structure, clinic.appointments(), clinic.data.step_minutes
    own: dict[str, list[Entry]] = {patient.id: [] for patient in clinic.patients}
    shared: list[Entry] = []
    # A resource's diary is the first of these rules. No exchange can lengthen the makespan, and
    # neither idle time nor a repair's count of changes may stand between patients who agree.
    not_asked = clinic.built_in_entries(
        built_in.one_at_a_workplace, built_in.makespan, built_in.idle_time
    )
    stated, refusals = set(clinic.model.entries), clinic.built_in_entries(built_in.refusals)
    heeded = {*brief.entries, *clinic.built_in_entries(built_in.moves)}
    read = {index for entry in heeded for index in entry.scope.tolist()}
    heeded |= {entry for entry in refusals if not read.isdisjoint(entry.scope.tolist())}
    for entry in search.model.entries:
        if len(entry.scope) and entry not in not_asked and (not entry.weight or entry in stated):
            patients = {visits[i].patient.id for i in entry.scope.tolist()}
            (own[min(patients)] if len(patients) == 1 else shared).append(entry)
    groups = _departments(visits, shared)
    resource = [unused_name("+".join(groups[v.options[0].place.id]), own) for v in visits]
    agents: list[Agent[Any]] = []
    for patient in clinic.patients:
        search.tick()
        plan = clinic.in_order(patient)
        part = Part.of(structure, (visit.var.index for visit in plan), own[patient.id])
        needs = {
            v.var.index: Need(
                resource[v.var.index], tuple((o.values, o.minutes) for o in v.options)
            )
            for v in plan
            if structure.domains[v.var.index][-1] != REFUSED
        }
        wishes = _wishes(search, part, own[patient.id], heeded, brief)
        known = Plan(PartialRules(part), wishes, needs, step, patient.opt_out)
        agents.append(PatientAgent(patient.id, known, search.seed))
    windows = load_windows(clinic) if start == "fcrs" else None
    for name in dict.fromkeys(resource):
        here = {i: visit for i, visit in enumerate(visits) if resource[i] == name}
        openings = {
            i: {
                o.place.id: Opening(
                    o.place.id,
                    o.values.start,
                    o.minutes,
                    -(-o.minutes // step),
                    _starts(o, structure.domains[i]),
                )
                for o in visit.options
            }
            for i, visit in here.items()
        }
        entries = [entry for entry in shared if entry.scope[0] in here]
        part, length = Part.of(structure, (), entries), len(visits[0].options[0].values)
        wishes = _wishes(search, part, entries, heeded, brief)
        patients_of = {i: visit.patient.id for i, visit in here.items()}
        desk = Desk(PartialRules(part), wishes, openings, patients_of, step, length, windows)
        agents.append(ResourceAgent(name, desk, search.seed))
    return agents


def _standing(search: Search, clinic: Appointments) -> list[dict[int, int]]:
    """The slots that patients have already: first those that cannot move, then the others."""
    domains, fresh = search.structure.domains, search.fresh
    had = {visit.var.index: slot for visit, slot in clinic.standing.items()}
    if search.hint is not None and (fresh is not None or search.findings.best):
        had |= {i: x for i, x in enumerate(search.hint.tolist()) if i not in (fresh or ())}
    fixed = {i: domain[0] for i, domain in enumerate(domains) if len(domain) == 1}
    return [{i: slot for i, slot in x.items() if slot != REFUSED} for x in (fixed, had)]


def _exchange(network: Network, turns: dict[int, list[str]]) -> None:
    """Until a whole pass brings no exchange. `turns` has the patients by number of appointments.

    The paper leaves the order open. Short plans go first: an early slot is all gain to them, and
    a patient with a long plan has no late slots left to give once they have finished early.
    """
    news = network.observer.news
    news.append(EXCHANGED)
    while news:
        news.clear()
        for _, patients in sorted(turns.items()):
            network.announce(patients, Improve())
            network.run(watch=False)
        network.search.findings.count("exchanges", len(news))
        network.look()


def exchange_appointments(
    clinic: Appointments,
    search: Search,
    rounds: int | None,
    delay: int,
    start: Start,
    every: int | None,
) -> None:
    """Run the protocol, and again if it leaves a rule broken that other first slots might meet."""
    # Read once, since an attempt that ends well would turn a mere hint into bookings.
    standing = _standing(search, clinic)

    def attempt(brief: Brief) -> _Outcome:
        search.findings.stats.pop("trace", None)
        search.findings.stats.pop("exchanges", None)
        observer = Observer(search, latest=True)
        observer.values, observer.ready = search.structure.nearest(None), False
        with running(_agents(search, clinic, start, brief), observer, rounds, delay) as network:
            forgone = _book_and_exchange(network, clinic, standing, every, brief)
        return _Outcome(observer.state(), dict(search.findings.stats), forgone)

    best = best_attempt(search, clinic.built_in_entries(), attempt)
    search.findings.keep(search.scorer.score(best.values, search.findings.best), regardless=True)
    search.findings.stats.update(best.stats)


def _book_and_exchange(
    network: Network,
    clinic: Appointments,
    standing: list[dict[int, int]],
    every: int | None,
    brief: Brief,
) -> dict[int, int]:
    """Gives the slots that refused patients went without."""
    search, observer, forgone = network.search, network.observer, dict[int, int]()
    patients, arrived = built_in.arrival_order(clinic), dict[int, list[str]]()
    for slots in filter(None, standing):
        for patient in sorted(patients, key=lambda patient: -patient.priority):
            own = (visit.var.index for visit in clinic.plan(patient))
            if had := {i: slots[i] for i in own if i in slots}:
                network.announce([patient.id], Arrive(had))
                network.run(watch=False)
    pressed = {search.model.variables[index].owner for index in brief.pressing}
    for number, patient in enumerate(sorted(patients, key=lambda p: p.id not in pressed), 1):
        network.announce([patient.id], Arrive(None))
        network.run(watch=False)
        while observer.news:
            forgone |= observer.news.pop().slots
        arrived.setdefault(len(clinic.plan(patient)), []).append(patient.id)
        if every and number % every == 0:
            _exchange(network, arrived)
    observer.ready = True
    network.look()
    search.findings.stats["start"] = observer.seen and search.model.reported(observer.seen.costs[0])
    _exchange(network, arrived)
    return {index: slot for index, slot in forgone.items() if observer.values[index] == REFUSED}
