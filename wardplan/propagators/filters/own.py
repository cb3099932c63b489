"""The filter that runs a constraint's own `propagate`."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from itertools import islice

from wardplan.propagators.compiler import Compiler
from wardplan.propagators.domains import Domains, run_propagator
from wardplan.propagators.filters.base import Filter


class Own(Filter):
    """The reason for a removal is every variable that the propagator had looked at by then."""

    def __init__(self, compiler: Compiler, propagate: Callable[[Domains], object]) -> None:
        self.compiler, self.propagate = compiler, propagate

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        cuts, read = run_propagator(self.propagate, self.compiler)
        if cuts is None:
            self.compiler.store.fail(lambda: read)
            return
        for cut in cuts:
            self.compiler.term(cut.item).exclude(cut.low, cut.high, partial(islice, read, cut.read))
