"""The optional parts of a problem that the guide shows, each added to the unit in a subclass."""

import sys
from types import MappingProxyType

import pytest
from chemotherapy import Chemotherapy
from chemotherapy.data import STEPS

import wardplan
from wardplan.models import Fault, Format, Gets, Item, Items, Move, Stage

DATA = wardplan.generate("chemotherapy", patients=3).data


def write(problem, rows):
    lines = [f"{row.patient}|{row.step}|{row.start:%H:%M}" for row in rows]
    return "\n".join(["DIARY", *lines])


def read(text):
    keys = "patient", "step", "start"
    lines = text.splitlines()[1:]
    return {"schedule": [dict(zip(keys, line.split("|"), strict=True)) for line in lines]}


def own_lns(unit: Chemotherapy, run):
    return wardplan.solve(unit, "chair-first", time_limit=run.time_left)


diary = sys.modules[__name__]


class Extended(Chemotherapy):
    formats = (Format("diary", diary, looks_like=r"\ADIARY", suffixes=(".diary",), schedule=True),)
    methods = MappingProxyType({"lns": own_lns})

    def stages(self):
        steps = Items([[Item([var]) for var in self.start[:, step]] for step in STEPS])
        moves = [
            Move(steps, weight=3, first=[Gets.ANY]),
            Move(steps, weight=1, first=[Gets.THEIRS], partner=[Gets.THEIRS], related=True),
        ]
        return [Stage("Start times", list(self.start), moves=moves)]

    def exchangeable(self):
        return [list(self.start[:, step]) for step in STEPS]

    def doubts(self):
        for number, patient in enumerate(self.data.patients):
            if patient.arrives < self.data.opens:
                path = "patients", number, "arrives"
                yield Fault("this is before the unit opens", "Check the time.", path)


def test_stages_and_swap_groups_cover_every_variable():
    unit = Extended(vars(DATA))
    assert len(unit.stages()[0].variables) == sum(map(len, unit.exchangeable())) == 12


def test_an_outside_format_reads_back(tmp_path):
    unit = Extended(vars(DATA))
    wardplan.save(unit, path := tmp_path / "today.diary", wardplan.solve(unit, "chair-first"))
    assert path.read_text().startswith("DIARY\nP1|blood|")
    assert wardplan.check(unit, path).valid


def test_a_doubt_is_a_warning():
    with pytest.warns(wardplan.InputWarning, match="before the unit opens"):
        Extended(vars(DATA) | {"opens": "11:00"})


def test_the_problems_own_version_of_a_method_is_run():
    unit = Extended(vars(DATA))
    assert wardplan.solve(unit, "lns").schedule == wardplan.solve(unit, "chair-first").schedule
