"""The Model: variables and named constraints, as plain picklable data."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import Any, Literal, TypeVar

from wardplan.core.base import Clause, Constraint, Node, Operand, whole
from wardplan.core.errors import ModelError, suggest
from wardplan.core.intervals import Interval
from wardplan.core.logic import Implies, as_constraint
from wardplan.core.places import Unit, Where, common_place, number, plain_place
from wardplan.core.rules import Cost, Yielded, check_strength, cost, exact_weight, reward
from wardplan.core.variables import (
    BoolVar,
    Domain,
    Indices,
    Var,
    VarArray,
    leaves,
    scope_of,
    value_set,
    variables_of,
)

Sense = Literal["min", "max"]
# A pin; a repair's count of changes; what a repair holds because it lies in the past.
Role = Literal["pin", "change", "past"]
Axes = int | Mapping[str, Iterable[Any]]
V = TypeVar("V", bound=Var)

PINNED = "Pinned"
# The rule with which a repair counts what it moves.
CHANGES = "Changes"
MOST_VARIABLES = 2_000_000
"""The most variables that a model may have."""
# Leaves room for sums and weights inside 64 bits.
_LARGEST = 10**12


@dataclass(frozen=True, eq=False, slots=True)
class Entry:
    """One constraint of one rule, as a model holds it in `Model.entries`.

    Attributes:
        rule: The rule's name.
        constraint: The constraint itself.
        scope: The sorted indices of the variables that it reads.
        weight: The cost for each unit of violation, or None if it is hard.
        level: The priority level of that cost.
        where: The place that the rule gave with `at`.
        owner: The agent who bears the cost, or None.
        unit: The unit in which amounts are shown.
        says: A message in place of the usual one, or "".
        role: "pin", "change" or "past" for the entries that wardplan treats specially. A rule's
            name never has such a meaning, so users may choose any.
    """

    rule: str
    constraint: Constraint
    scope: Indices
    weight: Fraction | None
    level: int
    where: Where
    owner: Any
    unit: Unit
    says: str
    role: Role | None = None

    def place(self, about: Sequence[Node] = ()) -> Where:
        """Where the entry applies: the place that the rule gave, or else what its variables share.

        Args:
            about: The parts that one breach concerns. What their variables share is added.
        """
        nodes = about or ([] if self.where else [self.constraint])
        inferred = common_place(var.where for node in nodes for var in variables_of(node))
        return {**self.where, **{k: v for k, v in inferred.items() if k not in self.where}}


class Model:
    """Decision variables, and the named rules on them.

    Most models need only `integer`, `integers`, `boolean`, `booleans`, `interval`, `add`,
    `minimize`, `maximize` and `pin`. The other methods serve those who write solvers.

    Args:
        name: What reports and messages call the model.
        sense: How results are reported. Costs are always minimised, but with "max" the objective is
            shown as a utility: rewards less costs.

    Attributes:
        variables: Every variable, in the order of creation.
        entries: Every constraint, each with its rule's name, weight and place.
        scale: The factor that makes every weight a whole number.

    Example:
        ```python
        model = wardplan.Model("Clinic")
        visits = [model.interval(name, duration=30, latest_start=120) for name in "ABC"]
        model.add("One doctor", wardplan.NoOverlap(visits))
        model.minimize(wardplan.maximum(visit.end for visit in visits))
        print(wardplan.solve(model)[visits[0]])
        ```
    """

    def __init__(self, name: str = "model", *, sense: Sense = "min") -> None:
        if sense not in ("min", "max"):
            raise ModelError(f'sense must be "min" or "max", not {sense!r}.')
        self.name, self.sense = name, sense
        self.variables: list[Var] = []
        self.entries: list[Entry] = []
        # Every weight times `scale` is whole.
        self.scale = 1
        self.soft_rules: dict[str, None] = {}
        self._levels: set[int] = set()
        self._names: set[tuple[Any, ...]] = set()
        self._own_arrays: set[VarArray] = set()
        # What `integers`, `booleans` and `interval` made, for a report to draw.
        self.arrays: list[VarArray] = []
        self.intervals: list[Interval] = []
        # The variables that a schedule has no place for, since their values follow from the rest.
        self.helpers: set[int] = set()
        self.making_helpers = False

    def integer(
        self,
        name: str,
        low: int | None = None,
        high: int | None = None,
        *,
        values: Iterable[int] | None = None,
        owner: Any = None,
        **where: Any,
    ) -> Var:
        """Make an integer variable. Give either `low` and `high`, or `values`.

        Args:
            name: The variable's name. Name and place together must be new in the model.
            low: Its least value.
            high: Its greatest value, inclusive.
            values: Its possible values, in place of a range.
            owner: The agent who decides it, for agent methods and for neighbourhoods.
            **where: Its place, such as `patient="P1"`, which messages about it will name.
        """
        return self._variable(Var, name, _domain(name, low, high, values), owner, where)

    def boolean(self, name: str, *, owner: Any = None, **where: Any) -> BoolVar:
        """Make a yes-or-no variable, which is both a condition and the number 1 or 0.

        Args:
            name: The variable's name. Name and place together must be new in the model.
            owner: The agent who decides it.
            **where: Its place, such as `patient="P1"`.
        """
        return self._variable(BoolVar, name, range(2), owner, where)

    def integers(
        self,
        name: str,
        over: Axes,
        low: int | None = None,
        high: int | None = None,
        *,
        values: Iterable[int] | None = None,
        owned_by: str | None = None,
    ) -> VarArray:
        """Make an array of integer variables. Give either `low` and `high`, or `values`.

        Args:
            name: The name that the variables share.
            over: How many there are, or a dict from each axis's name to its labels.
            low: Their least value.
            high: Their greatest value, inclusive.
            values: Their possible values, in place of a range.
            owned_by: The axis whose labels are the variables' owners.

        Example:
            ```python
            duty = model.integers("duty", {"nurse": ["Ann", "Bo"], "day": range(7)}, 0, 3)
            model.add("Ann is off on day 0", duty["Ann", 0] == 0)
            ```
        """
        return self._array(Var, name, over, _domain(name, low, high, values), owned_by)

    def booleans(self, name: str, over: Axes, *, owned_by: str | None = None) -> VarArray:
        """Make an array of yes-or-no variables.

        Args:
            name: The name that the variables share.
            over: How many there are, or a dict from each axis's name to its labels.
            owned_by: The axis whose labels are the variables' owners.
        """
        return self._array(BoolVar, name, over, range(2), owned_by)

    def interval(
        self,
        name: str,
        *,
        duration: Operand,
        earliest: int = 0,
        latest_start: int,
        optional: bool = False,
        owner: Any = None,
        **where: Any,
    ) -> Interval:
        """Make an interval with a new start variable.

        Args:
            name: The interval's name. Its variables are `NAME.start` and `NAME.present`.
            duration: Its length, as a number or an expression.
            earliest: The earliest start.
            latest_start: The latest start, inclusive.
            optional: Whether it may be left out. A new variable, `present`, then decides that.
            owner: The agent who decides it.
            **where: Its place, such as `patient="P1"`.
        """
        start = self.integer(f"{name}.start", earliest, latest_start, owner=owner, **where)
        present = self.boolean(f"{name}.present", owner=owner, **where) if optional else True
        self.intervals.append(Interval(start, duration, present=present))
        return self.intervals[-1]

    @property
    def decisions(self) -> list[Var]:
        """The variables that a schedule decides: all but the helper variables that rules made."""
        return [var for var in self.variables if var.index not in self.helpers]

    @contextmanager
    def for_a_rule(self) -> Iterator[None]:
        """A block in which every new variable is a helper."""
        before, self.making_helpers = self.making_helpers, True
        try:
            yield
        finally:
            self.making_helpers = before

    def make_room(self, variables: int) -> None:
        """Raise ModelError now if so many more `variables` would make the model too large."""
        if (size := len(self.variables) + variables) > MOST_VARIABLES:
            raise ModelError(
                f"The model would have {size:,} variables, and may have {MOST_VARIABLES:,}. "
                "Plan a shorter period, or fewer people or rooms at a time."
            )

    def _variable(self, kind: type[V], name: str, domain: Domain, owner: Any, where: Where) -> V:
        owner = getattr(owner, "id", owner)
        self.make_room(1)
        variable = kind(len(self.variables), name, domain, owner, plain_place(where))
        key = (name, *variable.where.items())
        if key in self._names:
            raise ModelError(f"The variable {variable!r} exists already. Give this one a new name.")
        self._names.add(key)
        if self.making_helpers:
            self.helpers.add(variable.index)
        self.variables.append(variable)
        return variable

    def _array(
        self, kind: type[Var], name: str, over: Axes, domain: Domain, owned_by: str | None
    ) -> VarArray:
        given = over if isinstance(over, Mapping) else {"position": range(whole(over, "a size"))}
        axes: dict[str, Sequence[Hashable]] = {
            axis: [getattr(label, "id", label) for label in labels]
            for axis, labels in given.items()
        }
        for axis, labels in axes.items():
            if twice := [label for label, times in Counter(labels).items() if times > 1]:
                raise ModelError(f"{name}: the {axis} {twice[0]!r} is listed twice. Remove one.")
        if owned_by is not None and owned_by not in axes:
            raise ModelError(f"{name} has no axis {owned_by!r}. {suggest(owned_by, axes)}")
        self.make_room(math.prod(map(len, axes.values())))
        places = (dict(zip(axes, labels, strict=True)) for labels in product(*axes.values()))
        variables = [
            self._variable(kind, name, domain, owned_by and place[owned_by], place)
            for place in places
        ]
        self.arrays.append(VarArray(variables, axes))
        return self.arrays[-1]

    def add(
        self,
        name: str,
        constraints: Iterable[Yielded] | Yielded,
        *,
        weight: float | None = None,
        level: int = 1,
        role: Role | None = None,
    ) -> list[Entry]:
        """Add constraints under a rule's name. If any is faulty, none is added.

        Args:
            name: The rule's name in ward language, which messages and costs will use.
            constraints: One constraint or an iterable of them, perhaps placed with `at`.
            weight: The cost for each unit of violation. Without one the rule is hard.
            level: A soft rule's priority level; 1 is the most important.
            role: Marks wardplan's own entries, such as pins. Leave it out.

        Returns:
            The new entries, which `remove` takes.

        Example:
            ```python
            model.add("Cover", (count(duty[:, day], NIGHT) >= 1 for day in days))
            model.add("Few nights", count(duty["Ann", :], NIGHT) <= 2, weight=5)
            ```
        """
        check_strength(name, weight, level)
        if constraints is None:
            raise ModelError(f"{name}: got no constraints. Use `yield` in front of each one.")
        items = constraints if isinstance(constraints, Iterable) else [constraints]
        try:
            entries = [self._entry(name, item, weight, level, role) for item in items]
        except ModelError as error:
            raise ModelError(f"{name}: {error}").with_traceback(error.__traceback__) from None
        self.include(entries)
        if weight is not None:
            self.open_level(name, level)
        return entries

    def add_first(
        self, name: str, constraints: Iterable[Yielded], *, level: int, role: Role | None = None
    ) -> None:
        """Add a soft rule of weight 1 that may outrank every other, as a repair's changes do.

        Args:
            name: The rule's name.
            constraints: Its constraints.
            level: Any priority level. Those below 1 come before all that `add` allows.
            role: Marks wardplan's own entries; see `Entry`.
        """
        self.open_level(name, level)
        self.include([self._entry(name, item, 1, level, role) for item in constraints])

    def open_level(self, rule: str, level: int) -> None:
        """Have the soft `rule` and its `level` reported, even if it has no constraints."""
        self.soft_rules[rule] = None
        self._levels.add(level)

    def include(self, entries: Iterable[Entry]) -> None:
        """Add `entries` that exist already, such as those of a copy of this model."""
        for entry in entries:
            self.entries.append(entry)
            if entry.weight is not None:
                self.open_level(entry.rule, entry.level)
                self.scale = math.lcm(self.scale, entry.weight.denominator)

    def _entry(
        self, name: str, item: Yielded, weight: float | None, level: int, role: Role | None
    ) -> Entry:
        clause = item if isinstance(item, Clause) else as_constraint(item).at()
        constraint = clause.constraint
        if isinstance(constraint, Implies) and isinstance(constraint.then, Cost):
            constraint.then.decompose()
        if weight is None and isinstance(constraint, Cost):
            raise ModelError("a cost or reward belongs in a soft rule. Give the rule a weight.")
        exact = None if weight is None else exact_weight(weight)
        if exact is not None and (clause.weight != 1 or clause.unit.per != 1):
            exact *= exact_weight(clause.weight) / clause.unit.per
        scope = self.scope(constraint)
        return Entry(
            name, constraint, scope, exact, level, clause.where, clause.owner, clause.unit,
            clause.says, role,
        )  # fmt: skip

    def scope(self, node: Node) -> Indices:
        """The indices of the variables that `node` reads, all of which must be this model's."""
        found = leaves(node)
        for leaf in found:
            if isinstance(leaf, Var):
                self._check_own(leaf)
            elif leaf not in self._own_arrays:
                for variable in leaf:
                    self._check_own(variable)
                self._own_arrays.add(leaf)
        return scope_of(found)

    def _check_own(self, variable: Var) -> None:
        if variable.index >= len(self.variables) or self.variables[variable.index] is not variable:
            raise ModelError(
                f"the variable {variable!r} belongs to another model. "
                f"Use only variables made by the model {self.name!r}."
            )

    def remove(self, entries: Iterable[Entry]) -> None:
        """Remove `entries`, such as those that `add` returned."""
        gone = set(entries)
        self.entries = [entry for entry in self.entries if entry not in gone]

    def release_name(self, variable: Var) -> None:
        """Let a new variable take the name and place of `variable`, which is no longer used."""
        self._names.discard((variable.name, *variable.where.items()))

    def minimize(self, amount: Operand, *, name: str = "Objective", level: int = 1) -> None:
        """Add an objective: a soft rule that costs 1 for each unit of an expression.

        Args:
            amount: The expression to make small.
            name: The name under which its cost is reported.
            level: Its priority level. Objectives at the same level are added up.
        """
        self.add(name, cost(amount), weight=1, level=level)

    def maximize(self, amount: Operand, *, name: str = "Objective", level: int = 1) -> None:
        """Add an objective to make large. If it is the first soft rule, `sense` becomes "max".

        Args:
            amount: The expression to make large.
            name: The name under which it is reported.
            level: Its priority level. Objectives at the same level are added up.
        """
        first = not self.soft_rules
        self.add(name, reward(amount), weight=1, level=level)
        if first:
            self.sense = "max"

    def pin(self, variable: Var, value: int | Iterable[int], *, says: str = "") -> Entry:
        """Fix a decision. A pin is a hard rule named "Pinned", so every other rule still applies.

        Args:
            variable: The variable to fix.
            value: The value that it must take, or several to choose from.
            says: The message for a violation, in place of "must stay ...".

        Returns:
            The pin's entry, which `remove` takes in a list.
        """
        if not isinstance(variable, Var):
            raise ModelError("Only a variable can be pinned. For an expression, add `x == value`.")
        allowed = value_set(value)
        for wrong in (x for x in allowed if x not in variable.domain):
            low, high = variable.bounds
            raise ModelError(
                f"{variable!r} cannot be {wrong}. Pick from its values, {low}..{high}."
            )
        says = says or f"must stay {' or '.join(map(str, sorted(allowed)))}"
        return self.add(
            PINNED, variable.is_in(allowed).at(says=says, **variable.where), role="pin"
        )[0]

    @property
    def levels(self) -> list[int]:
        """The priority levels in use, most important first. There is always one."""
        return sorted(self._levels) or [1]

    def whole_weight(self, entry: Entry) -> int:
        """The weight of `entry` in the whole units that solvers work in; 0 if it is hard."""
        weight = entry.weight
        return weight.numerator * self.scale // weight.denominator if weight else 0

    def reported(self, inner_cost: int) -> int | float:
        """`inner_cost`, a cost in the solvers' whole units, in the user's units and sense."""
        return number(Fraction(inner_cost if self.sense == "min" else -inner_cost, self.scale))

    def copy(self) -> Model:
        """A model on the same variables, which can be changed without affecting this one."""
        other = copy.copy(self)
        vars(other).update({key: copy.copy(value) for key, value in vars(self).items()})
        return other

    def revert_to(self, earlier: Model) -> None:
        """Go back to the rules and names of `earlier`, a copy. Newer variables stay, unused."""
        newer = {"variables": self.variables, "helpers": self.helpers}
        vars(self).update({**vars(earlier.copy()), **newer})

    def only(self, entries: Iterable[Entry]) -> Model:
        """A copy that has only these `entries`, and whose sense is "min"."""
        other = self.copy()
        other.sense, other.entries, other.scale = "min", [], 1
        other.soft_rules, other._levels = {}, set()
        other.include(entries)
        return other

    def blank(self) -> Model:
        """A model with nothing in it yet, whose costs count in the same units and levels."""
        other = Model(self.name, sense=self.sense)
        other.scale, other._levels = self.scale, set(self._levels)
        return other

    def adopt(self, variable: Var, *, owner: Any = None, **where: Any) -> Var:
        """Make a variable with the name, domain and place of one in another model.

        Args:
            variable: The other model's variable.
            owner: A new owner; by default the same one.
            **where: More keys for its place.
        """
        owner = variable.owner if owner is None else owner
        place = {**where, **variable.where}
        new = type(variable)(len(self.variables), variable.name, variable.domain, owner, place)
        self.variables.append(new)
        return new

    def __repr__(self) -> str:
        size = f"{len(self.variables)} variables, {len(self.entries)} constraints"
        return f"<Model {self.name!r}: {size}>"


def _domain(name: str, low: int | None, high: int | None, values: Iterable[int] | None) -> Domain:
    domain: Domain
    if values is not None and low is None and high is None:
        domain = tuple(sorted({whole(value, f"a value of {name}") for value in values}))
    elif values is None and low is not None and high is not None:
        domain = range(whole(low, f"{name}'s bound"), whole(high, f"{name}'s bound") + 1)
    else:
        raise ModelError(f"{name}: give both `low` and `high`, or else `values`.")
    if not domain:
        raise ModelError(f"{name} has no possible value. Check that low <= high, or list a value.")
    if max(-domain[0], domain[-1]) > _LARGEST:
        raise ModelError(f"{name}: values must lie within ±{_LARGEST:,}. Use a larger unit.")
    return domain
