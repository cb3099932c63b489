"""`python -m wardplan.solvers.compiled.warm_up` compiles every kernel by running a tiny model."""

from typing import Any, cast

from wardplan.core.counting import count
from wardplan.core.model import Model
from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.anneal.kernel import anneal_steps
from wardplan.solvers.compiled.cache import marker
from wardplan.solvers.compiled.jit import compiled
from wardplan.solvers.pricing.pricer import Pricer
from wardplan.solvers.search import Search


def warm_up() -> None:
    """Compile the kernels into the cache, unless they are there."""
    if (ready := marker()) and ready.exists():
        return
    # numba notices a change to a kernel's own file, but not to its helpers'. This clears its cache.
    cast(Any, compiled(anneal_steps)).recompile()
    model = Model()
    duty = model.booleans("duty", {"owner": "ab", "day": range(2)}, owned_by="owner")
    model.add("cover", count(duty[:, 0], 1) == 1, weight=1)
    search = Search.of(model, 3600)
    search.memory[compiled] = True
    Annealer(search).steps(1, 1.0)
    Pricer(search).root.generate(search)
    if ready:
        ready.touch()


if __name__ == "__main__":
    warm_up()
