"""The variables of a department beyond its roster, and the words that rules use."""

from __future__ import annotations

from itertools import product
from typing import Any

from wardplan import Condition, InputError, Var, any_of
from wardplan.models import (
    Day,
    Fault,
    Timeline,
    ambiguous_names,
    collect,
    refuse,
    show_value,
    slot_variable,
    unknown,
)
from wardplan.models.roster import Roster
from wardplan.models.teams.crews import NOBODY, Job, Team, Turn
from wardplan.models.teams.data import POSITIONS, Colleague, Department, Treatment


class TeamsVocabulary(Roster):
    """What a rule can ask of a department. `Teams` adds the rules, events and schedules."""

    unplaced = "not placed"
    data: Department
    people: tuple[Colleague, ...]

    def build(self) -> None:
        """Build the roster, and add the variables of teams, treatments and rooms."""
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
        """The `Turn` for that `shift` on that `day`, which has its `teams` and `jobs`."""
        name = self.duties.shifts.one(shift, "shift").id
        return self._turns[self.calendar.day(day, "day").index, name]

    def job(self, treatment: Any) -> Job:
        """The `Job` for `treatment`, which is a `Treatment` or its id.

        A job has the treatment's `data`, the condition `booked`, and the expressions `start` and
        `end` in minutes.
        """
        if (name := getattr(treatment, "id", treatment)) not in self.jobs:
            raise unknown("treatment", name, self.jobs, "treatment")
        return self.jobs[name]

    def minute(self, moment: Any) -> int:
        """A `moment` such as "2027-03-01 09:30", in minutes from the start of the period."""
        return self.timeline.minute(moment)

    def earliest(self, job: Job) -> int:
        """The minute before which `job` cannot start; 0 if its treatment gives none."""
        return 0 if job.data.earliest is None else self.minute(job.data.earliest)

    def number(self, person: Any) -> tuple[str, int]:
        """The position of `person`, and the value that stands for them in a team's `members`."""
        found = self.people[self.directory.position[self.person(person).id]]
        return found.position, 1 + next(
            i for i, p in enumerate(self.staff_in[found.position]) if p is found
        )

    def in_team(self, person: Any, team: Team) -> Condition:
        """The condition that `person` is in `team`, which is one of a turn's `teams`."""
        position, number = self.number(person)
        return team.members[position].is_in([number])

    def together(self, a: Any, b: Any, turn: Turn) -> Condition:
        """The condition that two people are in the same team on one shift.

        Args:
            a: A person, or their id.
            b: Another person, or their id.
            turn: The shift, from `turns` or `turn(day, shift)`.
        """
        return any_of(self.in_team(a, team) & self.in_team(b, team) for team in turn.teams)

    def treats(self, person: Any, treatment: Any) -> Condition:
        """The condition that `person` is in the team that carries out `treatment`."""
        return any_of(
            o.interval.present & self.in_team(person, o.place) for o in self.job(treatment).options
        )

    def wishes(self, person: Colleague) -> dict[tuple[Day, str], bool]:
        """For each day and shift id that `person` has a wish about, whether they want it."""
        return {
            (day, shift.id): wish.wish == "willingly"
            for wish in person.wishes
            for day, shift in product(
                self.select_days(wish.days), self.duties.shifts.select(wish.shifts)
            )
        }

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
