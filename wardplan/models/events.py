"""What the events of every problem have in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from wardplan.core.base import Values
from wardplan.core.variables import Var
from wardplan.models.data import Data
from wardplan.models.timeline import Moment

if TYPE_CHECKING:
    from wardplan.models.problem import Problem


class Events(Data):
    """What has changed. All that began before `now` stays as it is."""

    now: Moment | None = None


@dataclass(frozen=True)
class Disturbance:
    """A problem after events, with the old schedule in its terms.

    The `fresh` variables had no value, so giving them one changes nothing.
    """

    problem: Problem[Any]
    previous: Values
    fresh: frozenset[Var] = frozenset()
