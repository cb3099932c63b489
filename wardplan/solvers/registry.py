"""The one table of methods. Each is imported only when it is used."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from wardplan.core.errors import MethodError, suggest
from wardplan.core.options import coerce_options, default_options

if TYPE_CHECKING:
    from wardplan.solvers.search import Search


@dataclass(frozen=True)
class Method:
    """`target` names a function of a Search, whose keyword arguments are the method's options."""

    target: str
    summary: str

    @property
    def has_agents(self) -> bool:
        return self.target.startswith("distributed.")

    @property
    def function(self) -> Callable[..., None]:
        function: Callable[..., None] = pkgutil.resolve_name(f"wardplan.{self.target}")
        return function


METHODS = {
    "auto": Method("solvers.auto:auto", "Picks and combines the methods below."),
    "cpsat": Method("solvers.cpsat.method:cpsat", "Exact search with OR-Tools CP-SAT."),
    "lns": Method("solvers.lns.method:lns", "Re-solves one part at a time; for large models."),
    "anneal": Method("solvers.anneal.method:anneal", "Compiled simulated annealing."),
    "pricing": Method(
        "solvers.pricing.method:pricing", "Column generation by owner, with a bound."
    ),
    "minizinc": Method("solvers.minizinc.method:minizinc", "Exact search with a MiniZinc solver."),
    "python-constraint": Method(
        "solvers.python_constraint.method:python_constraint",
        "Plain backtracking, for small models.",
    ),
    "fc-cbj": Method("dcsp.complete:fc_cbj", "Forward checking with backjumping and nogoods."),
    "gira": Method("dcsp.complete:gira", "FC-CBJ with random restarts and a growing cutoff."),
    "local-changes": Method(
        "dcsp.anytime:local_changes", "Makes room by moving what is in the way."
    ),
    "least-change": Method(
        "dcsp.least_change:least_change", "The exact repair; `auto` in `repair`."
    ),
    "fifo": Method("heuristics.queues:fifo", "Appointments: a queue by priority and arrival."),
    "fcfs": Method("heuristics.queues:fcfs", "Appointments: first come, first slot."),
    "fcrs": Method("heuristics.queues:fcrs", "Appointments: first come, random slot."),
    "least-increment": Method(
        "heuristics.least_increment:least_increment", "Appointments: the cheapest patient next."
    ),
    "hill-climb": Method(
        "heuristics.least_increment:hill_climb", "Appointments: swaps pairs while that pays."
    ),
    "dispatch": Method(
        "heuristics.dispatch.method:dispatch", "Teams: the four stages, each by its heuristic."
    ),
    "abt": Method("distributed.methods:abt", "Agents: asynchronous backtracking on hard rules."),
    "sync-abb": Method("distributed.methods:sync_abb", "Agents: complete branch and bound."),
    "dsa": Method("distributed.methods:dsa", "Agents: each improves its own part, by chance."),
    "mgm": Method("distributed.methods:mgm", "Agents: the one that gains most moves."),
    "agc": Method("distributed.methods:agc", "Agents: selfish moves, within others' bounds."),
    "sm-agc": Method("distributed.methods:sm_agc", "Agents: AGC that heeds others' preferences."),
    "qrdsa": Method("distributed.methods:qrdsa", "Surgery day: wards ask, and services answer."),
    "mpaex": Method("distributed.methods:mpaex", "Appointments: exchanges that harm nobody."),
    "wards-alone": Method("distributed.methods:wards_alone", "Transport: each ward by itself."),
    "negotiate-pool": Method(
        "distributed.methods:negotiate_pool", "Transport: a centre picks from pools of rosters."
    ),
    "negotiate-sync": Method(
        "distributed.methods:negotiate_sync", "Transport: a centre asks for one change at a time."
    ),
    "negotiate-concurrent": Method(
        "distributed.methods:negotiate_concurrent", "Transport: a centre asks for several at once."
    ),
    "negotiate-managers": Method(
        "distributed.methods:negotiate_managers", "Transport: a manager asks for each line."
    ),
    "negotiate-market": Method(
        "distributed.methods:negotiate_market", "Transport: wards ask, and bid with tokens."
    ),
}


def _find(name: str) -> Callable[..., None]:
    if name not in METHODS:
        raise MethodError(f"There is no method {name!r}. {suggest(name, METHODS)}")
    return METHODS[name].function


def share_options(names: Sequence[str], options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For each method, the options that it takes. Every option must suit at least one."""
    known = {name: default_options(_find(name)) for name in names}
    given = {key.replace("-", "_"): value for key, value in options.items()}
    everything = {key for keys in known.values() for key in keys}
    for key in given.keys() - everything:
        raise MethodError(f"None of the methods has a setting {key!r}. {suggest(key, everything)}")
    shares = {name: {k: v for k, v in given.items() if k in keys} for name, keys in known.items()}
    for name, share in shares.items():
        prepare(name, share)
    return shares


def prepare(name: str, options: Mapping[str, Any], cluster: Any = None) -> Callable[[Search], None]:
    """The named method with its options checked and bound."""
    function = _find(name)
    if cluster is not None and not METHODS[name].has_agents:
        raise MethodError(
            f"{name} has no agents to put on a cluster. Leave the cluster out, or use a method "
            "such as dsa."
        )
    return partial(function, **coerce_options(function, options, f"The method {name}"))
