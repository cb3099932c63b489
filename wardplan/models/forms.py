"""What a problem declares about itself: the forms that its files take, and its trial."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from wardplan.core.model import Model
from wardplan.core.rules import Rule

# Far more than any other cost of a trial.
HEAVY = 1_000_000


@dataclass(frozen=True)
class Format:
    """A file format other than wardplan's own, for a problem's data or for its schedules.

    Args:
        name: What `--format` calls it.
        module: A module, or its name, with `read(text)`, which gives the data as dicts and lists
            or as a `Document`. A schedule's rows go under the key `schedule`. It may also have
            `write(data)`, or for a schedule `write(problem, rows)`, which gives text.
        looks_like: A regular expression that is found in every file of the format.
        suffixes: The extensions for which `--out` writes it.
        schedule: Whether it holds a schedule, and not a problem.
    """

    name: str
    module: Any
    looks_like: str
    suffixes: tuple[str, ...] = ()
    schedule: bool = False


@dataclass(frozen=True)
class GridForm:
    """A schedule that a planner edits as a grid of days. The problem's first figure is that grid.

    Args:
        across: The field of a row that names a line of the grid, such as "person".
        entries: Given a cell's text and the `ids`, the other fields of each row that it stands for.
        ids: Given the problem, the ids that a cell may hold, so that one which ends in `*` is not
            taken for a mark.
        blank: The other fields of a pin that keeps a cell empty.
    """

    across: str
    entries: Callable[[str, Collection[str]], list[dict[str, str]]]
    ids: Callable[[Any], Collection[str]] = lambda problem: ()
    blank: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Trial:
    """A tiny problem with two things that a user might ask of it, for `testing.assert_method`.

    Each should go against the problem's own objective, so that a method which ignores it does not
    meet it by chance.

    Args:
        make: Gives a new problem, or a Model, that is small enough to solve in a moment.
        hard: Given that, a constraint for a hard rule.
        soft: Given that, a constraint for a soft rule, which can hold along with the hard one.
    """

    make: Callable[[], Any]
    hard: Callable[[Any], Any]
    soft: Callable[[Any], Any]

    def with_rules(self, hard: str = "Must", soft: str = "Should") -> Any:
        """A new problem with both rules, under the names `hard` and `soft`."""
        subject = self.make()
        for rule in Rule(hard, self.hard), Rule(soft, self.soft, HEAVY):
            if isinstance(subject, Model):
                subject.add(rule.name, rule.constraints(subject), weight=rule.weight)
            else:
                subject.add(rule)
        return subject
