import pytest
from chemotherapy import FinishBy, ShelfLife, chair_first

import wardplan
from wardplan.testing import assert_method, assert_rule


@pytest.fixture
def unit(tmp_path):
    wardplan.example("chemotherapy", tmp_path)
    return wardplan.load(tmp_path / "chemotherapy.yaml")


def test_a_drug_must_be_used_within_its_shelf_life(unit):
    rows = [
        {"patient": "Ben", "step": "prepare", "start": "09:00"},
        {"patient": "Ben", "step": "infuse", "start": "10:00"},
    ]
    assert_rule(unit, ShelfLife(minutes=40), rows, broken=0)
    assert_rule(unit, ShelfLife(minutes=30), rows, broken=1, says="patient Ben")
    assert_rule(unit, ShelfLife(minutes=30, patients="not Ben"), rows, broken=0)


def test_each_minute_of_overtime_costs_the_weight(unit):
    rows = [{"patient": "Ben", "step": "infuse", "start": "14:20"}]
    assert_rule(unit, FinishBy(time="15:00", weight=5), rows, cost=100, says="ends 20 min late")


def test_the_heuristic_obeys_rules_that_it_has_never_seen():
    assert_method(chair_first, "chemotherapy")


def test_the_heuristic_refuses_other_problems():
    assert assert_method(chair_first, "model") == {"model": None}


def test_a_step_needs_exactly_one_row_on_the_grid(unit):
    first, *others = map(vars, wardplan.solve(unit, chair_first).schedule)
    for rows in [], [first, first], [first | {"start": "08:01"}]:
        verdict = wardplan.check(unit, [*rows, *others])
        assert [x.rule for x in verdict.violations] == ["Booked"]


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".yaml", ".json"])
def test_a_schedule_reads_back(unit, tmp_path, suffix):
    result = wardplan.solve(unit, chair_first)
    wardplan.save(unit, path := tmp_path / f"plan{suffix}", result)
    verdict = wardplan.check(unit, path)
    assert verdict.valid
    assert verdict.objective == result.objective


@pytest.mark.parametrize("method", ["auto", "chair-first"])
@pytest.mark.parametrize("now", ["09:30", None])
def test_a_late_patient_is_rebooked_and_the_past_stays(unit, method, now):
    planned = wardplan.solve(unit, chair_first)
    late = {"event": "late", "patient": "Dee", "arrives": "10:30"}
    events = {"now": now and f"2027-03-01 {now}", "events": [late]}
    repaired = wardplan.repair(unit, planned, events, method, time_limit=10)
    for before, after in zip(planned.schedule, repaired.schedule, strict=True):
        if after.patient == "Dee":
            assert f"{after.start:%H:%M}" >= "10:30"
        elif now and f"{min(before.start, after.start):%H:%M}" < now:
            assert after == before


def test_an_event_for_a_stranger_is_refused(unit):
    events = {"events": [{"event": "late", "patient": "Dea", "arrives": "10:30"}]}
    with pytest.raises(wardplan.InputError, match=r"events\[1\].patient.*'Dee'"):
        wardplan.repair(unit, wardplan.solve(unit, chair_first), events)
