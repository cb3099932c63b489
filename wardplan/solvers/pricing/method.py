"""The `pricing` method."""

from __future__ import annotations

from functools import partial

from wardplan.solvers.lns.method import lns_arm
from wardplan.solvers.portfolio import Portfolio
from wardplan.solvers.pricing.pricer import Pricer
from wardplan.solvers.search import Search


def pricing(run: Search) -> None:
    """Column generation by owner, with a bound.

    Neighbourhood search takes a small share, for the rules and levels that the master lacks.
    """
    run.findings.prove_floors()
    arms = [lns_arm()]
    if run.model.variables:
        pricer = Pricer(run)
        pricer.start(run)
        arms += pricer.arms()
    run.run_all([partial(Portfolio(run, arms).run, run)] * run.workers)
