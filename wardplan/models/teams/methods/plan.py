"""The assignment that the stages fill in, and the model's say in each of their moves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from wardplan import Search, Var
from wardplan.methods import Brief, Engine
from wardplan.models.teams.crews import NOBODY, Turn
from wardplan.models.teams.problem import Teams


class Plan:
    """The heuristics keep the problem's built-in rules by construction. Every other hard rule, from
    the catalogue or a user, is asked about each move, and the checker sees the whole at the end.
    The `outlook` prices a move by the soft rules from the catalogue or a user."""

    def __init__(self, search: Search, department: Teams, brief: Brief) -> None:
        self.search, self.department = search, department
        asked = (entry for entry in search.model.entries if entry not in self.department.built_in)
        self._engine = Engine(search.model.only(asked))
        self.values = search.structure.nearest(None)
        put_off = {entry for entry in department.model.entries if entry.level < 0}
        self.outlook = brief.outlook(search, department.unplaced_costs | put_off)
        self.forgone: dict[int, int] = {}
        self.pressing = brief.pressing
        self._marks: dict[Var, int] = {}
        # What the built-in rules imply, for the outlook: nobody is in two teams, or in a team of a
        # shift that they do not work. So a rule about teams has its say in the shifts too.
        self._rival_posts: dict[Var, list[Var]] = {}
        self._posts_by_duty: dict[Var, dict[int, list[tuple[Var, int]]]] = {}
        for turn in department.turns if self.outlook else ():
            self._link(turn)

    def _link(self, turn: Turn) -> None:
        department = self.department
        [duty] = department.duties.matching(turn.shift.id)
        for position, people in department.staff_in.items():
            posts = [team.members[position] for team in turn.teams]
            if named := {number for post in posts for number in self.outlook.named(post.index)}:
                self._rival_posts |= dict.fromkeys(posts, posts)
                for number in named - {NOBODY}:
                    person = people[number - 1]
                    own = self._posts_by_duty.setdefault(department.duty[person, turn.day], {})
                    own[duty] = [(post, number) for post in posts]

    def bearing_on(self, variables: Iterable[Var]) -> set[int]:
        """The outlook's entries that a value for one of these variables may change."""
        reached = set(variables)
        for var in list(reached):
            reached.update(self._rival_posts.get(var, ()))
            for posts in self._posts_by_duty.get(var, {}).values():
                reached.update(post for post, _ in posts)
        return self.outlook.about(var.index for var in reached)

    def suppose(self, move: Mapping[Var, int]) -> None:
        """Tell the outlook of a move, and of what follows from it."""
        for var, value in move.items():
            self.outlook.decide(var.index, value)
            for duty in self._posts_by_duty.get(var, {}).keys() - {value}:
                self.rule_out(var, duty)
            for post in self._rival_posts.get(var, ()) if value != NOBODY else ():
                self.outlook.exclude(post.index, value)

    def rule_out(self, var: Var, duty: int) -> None:
        """Tell the outlook that a person will not work this shift."""
        self.outlook.exclude(var.index, duty)
        for post, number in self._posts_by_duty.get(var, {}).get(duty, ()):
            self.outlook.exclude(post.index, number)

    def is_fixed(self, var: Var) -> bool:
        return not self.search.structure.movable[var.index]

    def keep_fixed(self, stage: Sequence[Var]) -> bool:
        """Take over a stage if all of it is decided already."""
        if not all(map(self.is_fixed, stage)):
            return False
        for var in stage:
            self.put(var, var.value(self.values))
        return True

    def take(self, move: Mapping[Var, int]) -> bool:
        """Make the whole move if no rule stands against it."""
        self.search.tick()
        for done, (var, value) in enumerate(move.items()):
            if self._engine.conflicts(var.index, value):
                self.undo(list(move)[:done])
                return False
            self.put(var, value)
        return True

    def put(self, var: Var, value: int) -> None:
        self.values[var.index] = value
        self._engine.place(var.index, value)
        if self.outlook:
            self._marks[var] = self.outlook.mark
            self.suppose({var: value})

    def undo(self, variables: list[Var]) -> None:
        """Take back the latest moves."""
        if marks := [self._marks.pop(var) for var in variables if var in self._marks]:
            self.outlook.undo(min(marks))
        for var in variables:
            self.values[var.index] = self.search.structure.domains[var.index][0]
            self._engine.lift(var.index)
