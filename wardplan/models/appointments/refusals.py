"""Why a schedule has no room for a patient."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

from wardplan.models import REFUSED, Entry, Span, Values, without
from wardplan.models.appointments.data import Patient
from wardplan.models.appointments.rules.built_in import all_or_none, opening
from wardplan.models.appointments.vocabulary import ClinicVocabulary, Visit

# Free slots to test against the shared rules, each of which takes a pass over all bookings.
_MOST_TRIED = 12


def _listed(rules: list[str]) -> str:
    return ", ".join(dict.fromkeys(rules))


class Reasons:
    """Speaks of this schedule as it stands: another might have had room."""

    def __init__(self, clinic: ClinicVocabulary, values: Values) -> None:
        self.clinic, self.values = clinic, values.copy()
        self._found: dict[str, str] = {}

    @cached_property
    def _entries(self) -> dict[int, list[Entry]]:
        refused = self.values == REFUSED
        found: dict[int, list[Entry]] = {}
        together = self.clinic.built_in_entries(all_or_none)
        for entry in self.clinic.model.entries:
            if entry.weight is None and entry not in together:
                for index in entry.scope[refused[entry.scope]].tolist():
                    found.setdefault(index, []).append(entry)
        return found

    @cached_property
    def _free(self) -> dict[str, list[Span]]:
        taken: dict[str, list[Span]] = {place.id: [] for place in self.clinic.workplaces}
        for visit in self.clinic.appointments():
            if option := visit.option(value := visit.var.value(self.values)):
                start = option.start(value)
                taken[option.place.id].append((start, start + option.minutes))
        return {w.id: without(opening(self.clinic, w), taken[w.id]) for w in self.clinic.workplaces}

    def of(self, patient: Patient) -> str:
        if patient.id not in self._found:
            plan = [v for v in self.clinic.plan(patient) if v.var.value(self.values) == REFUSED]
            alone = next(filter(None, map(self._obstacle, plan)), None)
            together = "each appointment has a free slot, but they were not fitted together"
            self._found[patient.id] = alone or (
                together if len(plan) > 1 else "a free slot was not used"
            )
        return self._found[patient.id]

    def _broken(self, visit: Visit, value: int, entries: list[Entry]) -> str | None:
        """The first rule that this value would break."""
        self.values[visit.var.index] = value
        rule = next((e.rule for e in entries if e.constraint.violation(self.values)), None)
        self.values[visit.var.index] = REFUSED
        return rule

    def _obstacle(self, visit: Visit) -> str | None:
        entries = self._entries.get(visit.var.index, [])
        own = [entry for entry in entries if len(entry.scope) == 1]
        hours = {option: opening(self.clinic, option.place) for option in visit.options}
        open_slots = [v for o in visit.options for values in o.inside(hours[o]) for v in values]
        barred = []
        for value in open_slots:
            if (rule := self._broken(visit, value, own)) is None:
                break
            barred.append(rule)
        else:
            return f"no time for {visit.id} suits: {_listed(barred) or 'Opening hours'}"
        rules = []
        for value in islice(self._free_slots(visit, own), _MOST_TRIED):
            if (rule := self._broken(visit, value, entries)) is None:
                return None
            rules.append(rule)
        if rules:
            return f"free slots for {visit.id} are barred by: {_listed(rules)}"
        return f"every slot for {visit.id} that suits the patient is taken"

    def _free_slots(self, visit: Visit, own: list[Entry]) -> Iterator[int]:
        for option in visit.options:
            for values in option.inside(self._free[option.place.id]):
                yield from (value for value in values if not self._broken(visit, value, own))
