"""What every hospital problem offers: a Model, a vocabulary for rules, and schedules as rows."""

from __future__ import annotations

import copy
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

from wardplan.core.base import Condition, Values
from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.core.model import Entry, Model
from wardplan.core.result import Violation
from wardplan.core.rules import Rule, RuleLike, Yielded
from wardplan.core.variables import Domain, Var
from wardplan.models import pins
from wardplan.models.calendar import Calendar, Day, DayLabel
from wardplan.models.data import Data, RuleData
from wardplan.models.events import Disturbance, Events
from wardplan.models.moves import Move
from wardplan.models.notes import holding_notes
from wardplan.models.review import reviewed
from wardplan.models.selection import refuse
from wardplan.models.validation import validate

Row = TypeVar("Row", bound=Data)


@dataclass(frozen=True)
class Stage:
    """Variables that are usually decided together, after those of the stages before.

    `domains` may give the values left for them by an assignment of the earlier stages. If every
    stage offers `moves`, the stages are annealed by those.
    """

    name: str
    variables: Sequence[Var]
    domains: Callable[[Values], Mapping[Var, Domain]] = lambda values: {}
    moves: Sequence[Move] = ()


class Problem(ABC, Generic[Row]):
    """Validated data with its Model. Rules receive the problem itself as their vocabulary."""

    kind: ClassVar[str]
    data_type: ClassVar[type[Data]]
    row_type: ClassVar[type[Data]]

    events_type: ClassVar[type[Events]]
    # Keys of the data that may name a schedule file in place of its rows, each with its problem.
    takes_schedules: ClassVar[Mapping[str, str]] = {}
    # Lists whose items may name another problem's file, under the key that is that problem's kind.
    takes_problems: ClassVar[Mapping[str, str]] = {}
    # What a pin says of a cell that is kept empty, besides its place.
    blank_pin: ClassVar[Mapping[str, str]] = {}
    # Whether its rules read the pins, as when one before `now` is a fact.
    pins_inform: ClassVar[bool] = False
    # The priority level of a repair's changes; 0 puts them before every cost.
    change_level: int = 0
    # Quick methods of this problem's own, whose best answer `auto` starts from.
    starters: tuple[str, ...] = ()
    # How `show` words the value of something that has no place in the schedule.
    unplaced: str = ""

    # How the dates in its schedules and events are to be read, if its own file said.
    date_order: str | None = None

    data: Any
    model: Model
    calendar: Calendar

    @reviewed
    def __init__(self, data: Any, rules: Iterable[RuleLike] | Rule | RuleData = ()) -> None:
        self.data = validate(self.data_type, data)
        self.rules: list[RuleLike] = []
        self._own: set[Entry] = set()
        self._applied: list[tuple[RuleLike, list[Entry]]] = []
        self.build()
        self._own.update(self.model.entries)
        for rule in [rules] if isinstance(rules, Rule | RuleData) else rules:
            self.add(rule)  # type: ignore[arg-type]

    @abstractmethod
    def build(self) -> None:
        """Make the model, with the rules that the data states."""

    @abstractmethod
    def schedule(self, values: Values) -> list[Row]:
        """An assignment in the problem's own terms."""

    @abstractmethod
    def assignment(self, rows: Sequence[Row], /) -> tuple[Values, list[Violation]]:
        """A schedule's values, and what is wrong with it that no variable could hold."""

    @abstractmethod
    def disturb(self, rows: Sequence[Row], events: Any, /) -> Disturbance:
        """The problem after the events, with this schedule as the one to keep close to."""

    @abstractmethod
    def show(self, var: Var, value: int) -> str:
        """A value in the words of a schedule."""

    def following(self, rows: Sequence[Row], days: Sequence[DayLabel] = (), /) -> Self:
        """The same problem, with the schedule of the period before, and its days if they are
        known, as its history."""
        raise InputError(Fault(f"a {self.kind} problem has no history", "Only rosters do."))

    def lists(self, values: Values) -> dict[str, list[dict[str, Any]]]:
        """Named tables that say a schedule another way, for the reader alone."""
        return {}

    def exchangeable(self) -> Sequence[Sequence[Var]]:
        """Groups of variables whose values are worth exchanging in a local search."""
        return []

    def stages(self) -> Sequence[Stage]:
        """An order in which to decide the variables, if the whole is too much at once."""
        return []

    def read_pins(self, rows: Sequence[Row], /) -> list[Fault]:
        """Pin in the model what these rows of `pins` say, and give what is wrong with them."""
        return pins.pin_by_difference(self, rows)

    def pin_rows(self, rows: Sequence[Row], /) -> None:
        """Keep these rows of a schedule, just as if the data's `pins` had listed them."""
        known = len(self.model.entries)
        if faults := self.read_pins(rows):
            self.model.remove(self.model.entries[known:])
            refuse(faults)
        if "pins" in self.data_type.model_fields:
            self._own.update(self.model.entries[known:])
            self.data = self.data.model_copy(update={"pins": (*self.data.pins, *rows)})
        if self.pins_inform:
            self._restate(lambda rule: True)

    def before(self, var: Var, day: Day) -> Condition | bool:
        """Whether what the variable decides falls before that day. By default its place says."""
        return "day" in var.where and var.where["day"] < day.id

    def facts(self) -> set[int]:
        """The variables of what has begun, which are pinned and can no longer be helped."""
        return set()

    def lapsed(self, hard: Sequence[Entry]) -> list[Entry]:
        """Those of these hard constraints that speak only of what has begun."""
        facts = self.facts()
        return [entry for entry in hard if facts and facts.issuperset(entry.scope)]

    def doubts(self) -> Iterable[Fault]:
        """Notes on data that is valid but may not mean what was meant, once all rules are in."""
        return ()

    def hint(self) -> Values | None:
        """An assignment that the data itself suggests."""
        return None

    def catalogue_rules(self) -> list[Any]:
        """The rules that are data: those of the file, and those added since."""
        return [*self.data.rules, *(rule for rule in self.rules if isinstance(rule, RuleData))]

    @holding_notes()
    def with_data(self, **changes: Any) -> Self:
        """A new problem with some of the data replaced, and the same rules."""
        added = self.added_to_model()
        if stray := next((entry for entry in added if entry.role != "pin"), None):
            raise ModelError(
                f"{stray.rule!r} was added straight to the model, so it would be lost when the "
                "problem changes. Add it as a rule, with problem.add(...)."
            )
        fields = {**vars(self.data), "rules": self.catalogue_rules(), **changes}
        other = type(self)(fields, [rule for rule in self.rules if not isinstance(rule, RuleData)])
        other.date_order = self.date_order
        pins.carry_over(added, self, other)
        return other

    def entries_of(self, rules: Iterable[RuleLike]) -> list[Entry]:
        """What these very rules put in the model. Another rule of the same name does not count."""
        wanted = {id(rule): rule for rule in rules}
        return [entry for rule, made in self._applied if id(rule) in wanted for entry in made]

    def added_to_model(self) -> list[Entry]:
        """The entries that come from neither the data nor a rule."""
        return [entry for entry in self.model.entries if entry not in self._own]

    def shortfalls(self, domains: Sequence[Domain]) -> list[str]:
        """Simple counts that show there is no schedule, given each variable's possible values."""
        return []

    def add(self, rule: RuleLike) -> None:
        """Add an `@rule` function or an item of the catalogue."""
        if not hasattr(rule, "constraints"):
            raise ModelError(f'{rule!r} is not a rule. Put @rule("Its name") above the function.')
        try:
            self.apply(rule)
        except (Exception, SystemExit) as error:
            if isinstance(error, MemoryError) or not isinstance(rule, Rule):
                raise
            raise InputError(_blame(rule, error)) from error
        self.rules.append(rule)
        if getattr(rule, "informs", False):
            self._restate(lambda earlier: getattr(earlier, "derived", False))

    @holding_notes()
    def _restate(self, stale: Callable[[RuleLike], bool]) -> None:
        """Apply these rules anew, since something that they read has changed."""
        again = [(rule, entries) for rule, entries in self._applied if stale(rule)]
        self._applied = [(rule, entries) for rule, entries in self._applied if not stale(rule)]
        self.model.remove(entry for _, entries in again for entry in entries)
        for rule, _ in again:
            self.apply(rule)

    def yielded(self, rule: RuleLike) -> Iterable[Yielded] | Yielded:
        return rule.constraints(self)

    def apply(self, rule: RuleLike) -> None:
        variables = len(self.model.variables)
        made = self.model.add(rule.name, self.yielded(rule), weight=rule.weight, level=rule.level)
        self._own.update(made)
        if lapsed := self.lapsed([x for x in made if x.weight is None and len(x.scope)]):
            self.model.remove(lapsed)
        self._applied.append((rule, made))
        if len(self.model.variables) > variables:
            raise ModelError(
                "a schedule has no place for a rule's own variables. "
                "Use an expression instead, such as maximum(...) or any_of(...)."
            )

    def hold(self, name: str, constraints: Iterable[Yielded], *, firmly: bool = True) -> None:
        """Add a rule that lasts until the data changes: a hard one, or else one that outranks a
        repair's count of changes."""
        known = len(self.model.entries)
        if firmly:
            self.model.add(name, constraints, role="past")
        else:
            self.model.add_first(name, constraints, level=-1)
        self._own.update(self.model.entries[known:])

    def __copy__(self) -> Self:
        """A problem on the same variables, to which rules and pins can be added alone."""
        other = object.__new__(type(self))
        for name, value in vars(self).items():
            vars(other)[name] = copy.copy(value) if isinstance(value, list | set | dict) else value
        other.model = self.model.copy()
        return other


Subject = Model | Problem[Any]


def unwrap(subject: Subject) -> tuple[Model, Problem[Any] | None]:
    if isinstance(subject, Problem):
        return subject.model, subject
    if isinstance(subject, Model):
        return subject, None
    hint = "wardplan.load(path)" if isinstance(subject, str | Path) else "a call like Roster(ward)"
    raise ModelError(f"Expected a problem or a Model, not a {type(subject).__name__}. Use {hint}.")


def fault_in_code(error: BaseException, file: str, problem: str) -> Fault:
    """A fault at the last line of `file` that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == file]
    return Fault(problem.rstrip("."), file=file, line=lines[-1] if lines else None)


def _blame(rule: Rule, error: BaseException) -> Fault:
    text = str(error).removeprefix(f"{rule.name}: ")
    if not isinstance(error, ModelError | InputError):
        text = f"{type(error).__name__}: {text}"
    code = getattr(rule.function, "__code__", None)
    return fault_in_code(error, code.co_filename if code else "", f"{rule.name}: {text}")
