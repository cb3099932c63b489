"""A booking clerk's heuristic. It proposes times, and the model's rules accept or refuse them."""

from collections.abc import Iterator, Sequence

from chemotherapy.data import STEPS
from chemotherapy.problem import Chemotherapy
from wardplan import Search, Var
from wardplan.methods import Outlook


def chair_first(unit: Chemotherapy, run: Search) -> dict[Var, int] | None:
    """In order of arrival, books each infusion and then the steps before it, just in time.

    Args:
        unit: The problem. The annotation makes wardplan refuse any other kind.
        run: The search, whose model in a repair also counts the changes.
    """
    outlook = Outlook(run.model, run.model.entries, dict(enumerate(run.structure.domains)))

    def allowed(var: Var, times: Sequence[int]) -> Iterator[int]:
        """The times that break no hard rule, given what is booked, with the cheapest first."""
        run.tick()
        return (t for t in outlook.ranked(var.index, times) if not outlook.rise({var.index: t})[0])

    def visit(patient: str) -> dict[Var, int] | None:
        """The times of the best infusion for which there is room to do the earlier steps."""
        infuse, *earlier = (unit.start[patient, step] for step in reversed(STEPS))
        for start in allowed(infuse, run.structure.domains[infuse.index]):
            mark, times = outlook.mark, {infuse: start}
            outlook.decide(infuse.index, start)
            for var in earlier:
                latest_first = [t for t in run.structure.domains[var.index] if t < start][::-1]
                if (found := next(allowed(var, latest_first), None)) is None:
                    break
                times[var] = found
                outlook.decide(var.index, found)
            else:
                return times
            outlook.undo(mark)
        return None

    schedule: dict[Var, int] = {}
    for patient in sorted(unit.patients.items, key=lambda patient: patient.arrives):
        if (times := visit(patient.id)) is None:
            return None
        schedule |= times
    return schedule
