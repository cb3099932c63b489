"""Surgical teams: Krempels's four stages in one model, as four priority levels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path
from types import MappingProxyType
from typing import Any

from wardplan import Condition, InputError, Var, Verdict, Violation, any_of
from wardplan.models import (
    Day,
    Disturbance,
    Domain,
    Entry,
    Fault,
    Stage,
    Timeline,
    Values,
    ambiguous_names,
    collect,
    pin_value,
    refuse,
    show_value,
    slot_variable,
    unknown,
)
from wardplan.models.figures import Figure
from wardplan.models.roster import Roster
from wardplan.models.teams import events, figures, schedule, staffing, treating
from wardplan.models.teams.crews import NOBODY, Job, Team, Turn
from wardplan.models.teams.data import POSITIONS, Colleague, Department, Posting, Treatment
from wardplan.models.teams.doubts import doubts


class Teams(Roster):
    """A department with its model: `Teams(department, rules=[...])`.

    It is a Roster, with all of that vocabulary and catalogue, and has `turns` and `jobs` too.
    """

    kind = "teams"
    data_type = Department  # type: ignore[assignment]
    row_type = Posting  # type: ignore[assignment]
    unplaced = "not placed"
    events_type = events.TeamEvents  # type: ignore[assignment]
    presets = MappingProxyType({"teams": "wardplan.models.teams.presets:teams"})
    example = Path(__file__).with_name("example") / "teams.yaml"
    trial = "wardplan.models.teams.trial:TRIAL"
    grid = None
    starters = ("dispatch",)
    data: Department
    people: tuple[Colleague, ...]

    def build(self) -> None:
        data = self.data
        if (
            data.tasks
            or data.double_shifts
            or not data.start
            or not all(s.start for s in data.shifts)
        ):
            fix = "Give it a `start` and clock times, and no `tasks` or `double_shifts`."
            raise InputError(Fault("a department works single shifts at real times", fix))
        super().build()
        self.model.make_room(len(self.days) * len(self.shifts) * data.teams * len(POSITIONS))
        self.timeline = Timeline(self.calendar, data.timezone)
        self.staff_in = {x: [p for p in self.people if p.position == x] for x in POSITIONS}
        self._turns = {
            (d.index, s.id): self._turn(d, i)
            for d, (i, s) in product(self.days, enumerate(self.shifts))
        }
        self.turns = sorted(self._turns.values(), key=lambda turn: turn.span)
        self.jobs: dict[str, Job] = {}
        refuse(ambiguous_names(data.treatments, "treatments"))
        refuse(
            collect(self._check, self.people, "staff")
            + collect(self._add_job, data.treatments, "treatments")
        )
        known = len(self.model.entries)
        for rule in (*staffing.RULES, *treating.rules_for(data)):
            self.apply(rule)
        # What it costs to leave a treatment out. Only built-in entries are asked for their name.
        self.unplaced_costs = frozenset(
            entry for entry in self.model.entries[known:] if entry.rule == treating.UNPLACED
        )
        # What a heuristic of this problem knows by heart, and need not ask the model.
        self.built_in: frozenset[Entry] = frozenset(self.model.entries[known:])
        refuse(collect(self._pin_posting, data.pins, "pins"))

    def read_pins(self, rows: Sequence[Any], /) -> list[Fault]:
        return super().read_pins(rows) + collect(self._pin_posting, rows, "pins")

    def _pin_posting(self, pin: Posting) -> None:
        """What a pin says beyond a person's shift: their team, or a treatment's slot and room."""
        if pin.team or pin.treatment:
            for var, value in schedule.exact_values(self, pin).items():
                pin_value(self, var, value)

    def before(self, var: Var, day: Day) -> Condition | bool:
        if "treatment" not in var.where:
            return super().before(var, day)
        return self.calendar.day(str(self.job(var.where["treatment"]).data.day)) < day

    def doubts(self) -> Iterator[Fault]:
        yield from super().doubts()
        yield from doubts(self)

    def _check(self, person: Colleague) -> None:
        self.directory.select(person.likes, "likes")
        self.directory.select(person.dislikes, "dislikes")
        self.wishes(person)

    def _turn(self, day: Day, position: int) -> Turn:
        shift, midnight = self.shifts[position], self.timeline.day_span(day)[0]
        start, end = self.duties.times(day)[position]

        def member(name: str, team: int) -> Var:
            most = len(self.staff_in[name])
            return self.model.integer(
                "member",
                NOBODY,
                most,
                owner=f"{day.id} {shift.id}",
                day=day,
                shift=shift,
                team=team,
                position=name,
            )

        teams = [
            Team(n, {name: member(name, n) for name in POSITIONS})
            for n in range(1, self.data.teams + 1)
        ]
        return Turn(day, shift, (midnight + start, midnight + end), teams)

    def _add_job(self, treatment: Treatment) -> None:
        turn = self.turn(str(treatment.day), treatment.shift)
        for key in "likes", "dislikes":
            self.directory.select(getattr(treatment, key), key)
        for key in "earliest", "due", "preferred":
            if getattr(treatment, key) is not None:
                self.timeline.minute(getattr(treatment, key), key)
        places = [(team, treatment.minutes) for team in turn.teams]
        owner = f"{turn.day.id} {turn.shift.id}"
        where = {"treatment": treatment}
        var, options = slot_variable(
            self.model,
            places,
            turn.span,
            self.data.step_minutes,
            optional=True,
            owner=owner,
            where=where,
        )
        rooms = len(self.data.rooms)
        room = (
            self.model.integer("room", NOBODY, rooms, owner=owner, treatment=treatment)
            if rooms
            else None
        )
        self.jobs[treatment.id] = job = Job(var, options, treatment, room)
        turn.jobs.append(job)

    def turn(self, day: Any, shift: Any) -> Turn:
        """One shift of one day, with its `teams` and `jobs`."""
        name = self.duties.shifts.one(shift, "shift").id
        return self._turns[self.calendar.day(day, "day").index, name]

    def job(self, treatment: Any) -> Job:
        """It has `data`, the condition `booked`, and `start` and `end` in minutes."""
        if (name := getattr(treatment, "id", treatment)) not in self.jobs:
            raise unknown("treatment", name, self.jobs, "treatment")
        return self.jobs[name]

    def minute(self, moment: Any) -> int:
        return self.timeline.minute(moment)

    def earliest(self, job: Job) -> int:
        return 0 if job.data.earliest is None else self.minute(job.data.earliest)

    def number(self, person: Any) -> tuple[str, int]:
        """A person's position, and the value that stands for them in it."""
        found = self.people[self.directory.position[self.person(person).id]]
        return found.position, 1 + next(
            i for i, p in enumerate(self.staff_in[found.position]) if p is found
        )

    def in_team(self, person: Any, team: Team) -> Condition:
        position, number = self.number(person)
        return team.members[position].is_in([number])

    def together(self, a: Any, b: Any, turn: Turn) -> Condition:
        """The two are in one team on that shift."""
        return any_of(self.in_team(a, team) & self.in_team(b, team) for team in turn.teams)

    def treats(self, person: Any, treatment: Any) -> Condition:
        return any_of(
            o.interval.present & self.in_team(person, o.place) for o in self.job(treatment).options
        )

    def wishes(self, person: Colleague) -> dict[tuple[Day, str], bool]:
        """The shifts that a person has a wish about, and whether it is to work them."""
        return {
            (day, shift.id): wish.wish == "willingly"
            for wish in person.wishes
            for day, shift in product(
                self.select_days(wish.days), self.duties.shifts.select(wish.shifts)
            )
        }

    def stages(self) -> list[Stage]:
        members = [
            var for turn in self.turns for team in turn.teams for var in team.members.values()
        ]
        rooms = [job.room for job in self.jobs.values() if job.room is not None]
        return [
            Stage("shifts", list(self.duty)),
            Stage("teams", members, self._those_on_duty),
            Stage("treatments", [job.var for job in self.jobs.values()]),
            Stage("rooms", rooms),
        ]

    def _those_on_duty(self, values: Values) -> dict[Var, Domain]:
        domains: dict[Var, Domain] = {}
        for turn, position in product(self.turns, POSITIONS):
            people = enumerate(self.staff_in[position], 1)
            there = (
                NOBODY,
                *(n for n, p in people if self.works(p, turn.day, turn.shift).value(values)),
            )
            domains |= {team.members[position]: there for team in turn.teams}
        return domains

    def show(self, var: Var, value: int) -> str:
        if var.name == "duty":
            return super().show(var, value)
        if var.name == "member":
            return self.staff_in[var.where["position"]][value - 1].id if value else "nobody"
        if var.name == "room":
            return self.data.rooms[value - 1] if value else "no room"
        if (option := self.job(var.where["treatment"]).option(value)) is None:
            return self.unplaced
        return f"team {option.place.id} at {show_value(self.timeline.label(option.start(value)))}"

    def schedule(self, values: Values) -> list[Any]:
        return schedule.from_values(self, values)

    def assignment(self, rows: Sequence[Any]) -> tuple[Values, list[Violation]]:
        return schedule.to_values(self, rows)

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        return [*super().figures(values, verdict), *figures.figures(self, values)]

    def overview(self, values: Values) -> Iterable[Figure]:
        own = (x for x in figures.figures(self, values) if x.title != "By person")
        return [*super().overview(values), *own]

    def wishes_met(self, values: Values) -> Iterator[tuple[str, bool]]:
        yield from super().wishes_met(values)
        for person in self.people:
            for (day, shift), wanted in self.wishes(person).items():
                yield person.id, self.works(person, day, shift).value(values) == wanted

    def disturb(self, rows: Sequence[Any], happened: Any) -> Disturbance:
        return events.disturb(self, rows, happened)
