"""Made-up units: a generator for `--preset`, and a tiny one on which methods are tested."""

from datetime import time
from random import Random

from pydantic import PositiveInt

from chemotherapy.problem import Chemotherapy
from chemotherapy.rules import FinishBy, ShelfLife
from wardplan.models import Trial


def day_unit(random: Random, *, patients: PositiveInt = 12) -> Chemotherapy:
    """A chemotherapy unit whose `patients` arrive in the morning, with staff in proportion."""
    teams = 1 + patients // 8
    people = [
        {
            "id": f"P{number}",
            "arrives": time(random.randrange(8, 11), random.randrange(0, 60, 15)),
            "doctor": f"D{1 + number % teams}",
            "infuse": random.choice([60, 90, 120, 180]),
        }
        for number in range(1, patients + 1)
    ]
    day = {"date": "2027-03-01", "opens": "08:00", "last_start": "18:00", "patients": people}
    staff = {"phlebotomists": teams, "pharmacists": teams, "nurses": teams, "chairs": 3 * teams}
    rules = [ShelfLife(minutes=60), FinishBy(time="17:00", weight=5)]
    return Chemotherapy(day | staff | {"rules": rules})


TRIAL = Trial(
    make=lambda: day_unit(Random(0), patients=2),
    hard=lambda unit: unit.step("P1", "consult").start >= 13 * 60,
    soft=lambda unit: unit.step("P2", "infuse").start >= 14 * 60,
)
