"""A problem with no more than it must have gets pins and sheets from its schema."""

import pytest

import wardplan as wp
from wardplan.core import plugins
from wardplan.models import Data, Date, Id, Problem


class Call(Data):
    night: int
    doctor: int


class Rota(Data):
    grades: tuple[Id, ...] = ()
    holidays: tuple[Date, ...] | None = None
    pins: tuple[Call, ...] = ()


class OnCall(Problem):
    kind, data_type, row_type = "oncall", Rota, Call

    def build(self):
        self.model = wp.Model()
        self.doctor = self.model.integers("doctor", {"night": [0, 1]}, 0, 3)
        self.model.minimize(wp.total(self.doctor))

    def schedule(self, values):
        return [Call(night=i, doctor=var.value(values)) for i, var in enumerate(self.doctor)]

    def assignment(self, rows, /):
        return self.values_from({self.doctor[row.night]: row.doctor for row in rows}), []


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    monkeypatch.setitem(plugins.registered(plugins.PROBLEMS), "oncall", OnCall)


@pytest.mark.parametrize("name", ["rota.yaml", "rota.xlsx", "rota"])
def test_pins_and_lists_of_one_survive_a_file(name, here):
    rota = OnCall({"grades": ["senior"], "holidays": ["2027-03-01"]})
    rota.pin_rows([Call(night=1, doctor=2)])
    wp.save(rota, name)
    again = wp.load(name)
    assert again.data == rota.data
    assert wp.solve(again, "cpsat").objective == 2
    assert not wp.check(again, [Call(night=1, doctor=0)]).valid
