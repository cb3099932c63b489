"""The time window of first come, randomly served: as long as a workplace's load."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardplan.models import Values
from wardplan.models.appointments.problem import Appointments
from wardplan.models.appointments.rules.built_in import opening


class LoadWindow(NamedTuple):
    opens: int
    minutes: int

    def random_order(
        self, starts: Values, minutes: int, chance: np.random.Generator
    ) -> NDArray[np.intp]:
        """The positions of the starts: at random within the window, and then the earliest first."""
        since = starts - self.opens
        # Time slots lie back to back, so that no sliver is left between two of them.
        inside = (since + minutes <= self.minutes) & (since % minutes == 0)
        return np.argsort(np.where(inside, -chance.random(len(starts)), 1 + starts), kind="stable")


def load_windows(clinic: Appointments) -> dict[str, LoadWindow]:
    load: Counter[str] = Counter()
    for visit in clinic.appointments():
        for option in visit.options:
            load[option.place.id] += option.minutes // len(visit.options)
    return {
        place.id: LoadWindow(min(opening(clinic, place), default=(0, 0))[0], load[place.id])
        for place in clinic.workplaces
    }
