import pytest

import wardplan as wp
from tests.support.agents import crossing, states
from tests.support.clinics import bookings, clinic, slots
from wardplan.models.appointments import Appointments


def finishes(problem, values):
    return [max(visit.end.value(values) for visit in problem.plan(p)) for p in problem.patients]


@pytest.mark.parametrize("seed", range(12))
def test_no_exchange_leaves_a_patient_worse_off(seed, monkeypatch):
    scheme = ["equal", "small", "large"][seed % 3]
    problem = wp.generate("partial-plans", seed=seed, patients=25, scheme=scheme)
    seen, crossed = states(monkeypatch), crossing(monkeypatch)
    options = {"start": ["fcrs", "fcfs"][seed % 2], "delay": seed % 4}
    result = wp.solve(problem, "mpaex", seed=seed, options=options)

    assert all(wp.check(problem, values).valid for values in seen)
    times = [finishes(problem, values) for values in seen]
    assert all(list(own) == sorted(own, reverse=True) for own in zip(*times, strict=True))
    assert seed % 2 or result.objective < result.stats["start"] == sum(times[0])
    assert crossed <= {"Ask", "Offer", "NoSlot", "Propose", "Accept", "Decline", "Take"}


@pytest.mark.parametrize("seed", range(4))
def test_it_ends_only_when_no_last_appointment_can_be_exchanged(seed):
    problem = wp.generate("partial-plans", seed=seed, patients=12, resources=4)
    values = wp.solve(problem, "mpaex", seed=seed).values
    before = finishes(problem, values)
    for patient in problem.patients:
        last = max(problem.plan(patient), key=lambda visit: visit.end.value(values))
        own = last.var.index
        for slot in range(1, values[own]):
            changed = values.copy()
            for other in problem.appointments(types=last.type):
                if values[other.var.index] == slot:
                    changed[other.var.index] = values[own]
            changed[own] = slot
            harmless = all(a <= b for a, b in zip(finishes(problem, changed), before, strict=True))
            assert not (harmless and wp.check(problem, changed).valid)


def test_its_first_come_first_served_is_the_central_one():
    problem = wp.generate("partial-plans", patients=40, scheme="small")
    result = wp.solve(problem, "mpaex", options={"start": "fcfs"})
    assert result.stats["start"] == wp.solve(problem, "fcfs").objective


def test_a_patient_who_opts_out_keeps_every_slot(monkeypatch):
    data = wp.generate("partial-plans", patients=30).data
    people = [p.model_copy(update={"opt_out": i % 2 == 0}) for i, p in enumerate(data.patients)]
    problem, seen = Appointments({**vars(data), "patients": people}), states(monkeypatch)
    wp.solve(problem, "mpaex")
    moved = {v.patient for v in problem.appointments() if len({v.var.value(x) for x in seen}) > 1}
    assert moved
    assert not any(patient.opt_out for patient in moved)


@pytest.mark.parametrize("every", [None, 3])
def test_a_rule_between_patients_and_resources_holds(every):
    @wp.rule("At most two examinations at once")
    def power(problem):
        yield wp.Cumulative(
            problem.intervals(problem.appointments(types=["R1", "R2", "R3"])), capacity=2
        )

    problem = wp.generate("partial-plans", patients=20, rules=[power])
    result = wp.solve(problem, "mpaex", options={"every": every})
    assert result.stats["exchanges"] > 0
    assert wp.check(problem, result).valid


def test_a_cancellation_lets_others_move_up_and_an_arrival_is_booked():
    scanner = [{"id": "CT", "open": {"start": "08:00", "end": "10:00"},
                "offers": {"type": "ct", "minutes": 30}}]  # fmt: skip
    problem = clinic(workplaces=scanner, A="ct", B="ct", C={"appointments": "ct", "opt_out": True})
    before = bookings("A ct CT 08:00", "B ct CT 08:30", "C ct CT 09:00")
    cancelled = {"events": [{"event": "cancellation", "patient": "A"}]}
    assert slots(wp.repair(problem, before, cancelled, "mpaex")) == {
        "B ct": "CT 08:00",
        "C ct": "CT 09:00",
    }
    arrived = {"events": [{"event": "arrival", "id": "D", "appointments": "ct"}]}
    assert slots(wp.repair(problem, before, arrived, "mpaex"))["D ct"] == "CT 09:30"


def test_a_patient_gets_all_appointments_or_none():
    result = wp.solve(clinic(A="ct", B="ct", C="xray ct"), "mpaex", options={"start": "fcfs"})
    assert [name for name, slot in slots(result).items() if not slot] == ["C xray", "C ct"]


def test_a_run_that_is_cut_short_loses_no_booking():
    problem = clinic(A="ct", B="xray", C="xray")
    best = wp.solve(problem, "cpsat")
    assert wp.solve(problem, "mpaex", hint=best, options={"rounds": 4}).levels == best.levels


@pytest.mark.parametrize("seed", range(3))
def test_a_first_slot_meets_the_patients_wishes_if_any_can(seed):
    late = {"rule": "times", "patients": "A", "within": {"start": "09:30"}, "weight": 5}
    never = {"rule": "times", "patients": "B", "within": {"start": "20:00"}, "weight": 0.5}
    found = slots(wp.solve(clinic(late, never, A="ct", B="xray"), "mpaex", seed=seed))
    assert found["A ct"] == "CT 09:30"
    assert found["B xray"]
