"""The `pricing` method."""

from __future__ import annotations

from functools import partial

from wardplan.solvers.lns.method import lns_arm
from wardplan.solvers.portfolio import Portfolio
from wardplan.solvers.pricing.pricer import Pricer
from wardplan.solvers.search import Search


def pricing(search: Search) -> None:
    """Neighbourhood search takes a small share, for the rules and levels that the master lacks."""
    search.prove_floors()
    arms = [lns_arm()]
    if search.model.variables:
        pricer = Pricer(search)
        pricer.start(search)
        arms += pricer.arms()
    search.run_all([partial(Portfolio(search, arms).run, search)] * search.workers)
