"""The one table of methods. Each is imported only when it is used."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from wardplan.core.errors import MethodError, suggest
from wardplan.core.options import coerce_options

if TYPE_CHECKING:
    from wardplan.solvers.search import Search


@dataclass(frozen=True)
class Method:
    """`target` names a function of a Search, whose keyword arguments are the method's options."""

    target: str
    summary: str

    @property
    def function(self) -> Callable[..., None]:
        function: Callable[..., None] = pkgutil.resolve_name(f"wardplan.{self.target}")
        return function


METHODS = {
    "auto": Method("solvers.auto:auto", "Picks and combines the methods below."),
    "cpsat": Method("solvers.cpsat.method:cpsat", "Exact search with OR-Tools CP-SAT."),
    "lns": Method("solvers.lns.method:lns", "Re-solves one part at a time; for large models."),
}


def prepare(name: str, options: Mapping[str, Any]) -> Callable[[Search], None]:
    """The named method with its options checked and bound."""
    if name not in METHODS:
        raise MethodError(f"There is no method {name!r}. {suggest(name, METHODS)}")
    function = METHODS[name].function
    return partial(function, **coerce_options(function, options, f"The method {name}"))
