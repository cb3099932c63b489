"""A rule may make variables of its own, and a problem's model may be changed directly."""

import itertools

import pytest

import wardplan as wp
from tests.support.clinics import bookings, clinic
from tests.support.wards import rows, ward
from wardplan.testing import assert_rule, trials

COVER = {"rule": "cover", "shifts": "E", "min": 1}


@wp.rule("A works one block of three days")
def block(roster):
    first = roster.model.integer("first day", 0, len(roster.days) - 3)
    for day in roster.days:
        yield (roster.works("A", day) == first.between(day.index - 2, day.index)).at(day=day)


@pytest.mark.parametrize("rule", [block, block.soft(2)])
def test_check_finds_the_best_values_as_brute_force_does(rule):
    roster = ward(days=5)
    for worked in itertools.product("E.", repeat=5):
        fewest = min(
            sum((cell == "E") != (first <= day <= first + 2) for day, cell in enumerate(worked))
            for first in range(3)
        )
        expected = {"cost": 2 * fewest} if rule.weight else {"broken": fewest}
        assert_rule(roster, rule, rows(roster, A=" ".join(worked)), **expected)
    with pytest.raises(AssertionError, match="but found"):
        assert_rule(roster, rule, rows(roster, A="E . E"))


def test_wide_helpers_go_to_the_solver():
    @wp.rule("Spread", weight=1)
    def spread(roster):
        low, high = roster.model.integers("ends", 2, 0, 10**6)
        for person in roster.people:
            yield (100 * (low <= roster.minutes(person)) >= 100).at(weight=10**4)
            yield (roster.minutes(person) <= high).at(weight=10**4)
        yield wp.cost(high - low)

    roster = ward(staff="AB")
    assert_rule(roster, spread, rows(roster, A="E E E", B="E"), cost=960)


@pytest.mark.parametrize("method", ["auto", "cpsat", "lns", "anneal", "fc-cbj"])
def test_solving_saving_checking_and_repairing(method, here):
    roster = ward(COVER, staff="AB", days=5)
    roster.add(block)
    result = wp.solve(roster, method, workers=1, time_limit=20)
    for name in "s.csv", "s.xlsx", "s.html":
        wp.save(roster, name, result)
    assert wp.check(roster, "s.csv").valid
    sick = {"events": [{"event": "absence", "person": "A", "days": "mon"}]}
    repair = wp.repair(roster, rows(roster, A="E E E", B=". . . E E"), sick, workers=1)
    assert [change.where["day"].day for change in repair.changes] == [1, 4, 1]


@pytest.mark.parametrize("kind", trials())
def test_any_problem_takes_a_helper_with_its_own_methods_too(kind, here):
    problem, trial = trials()[kind].make(), trials()[kind]
    rule = wp.rule("Mine", weight=1)(
        lambda x: [(h := getattr(x, "model", x).integer("h", 3, 9)) >= 5, (h <= 4 + trial.hard(x))]
    )
    if kind == "model":
        problem.add(rule.name, rule.constraints(problem), weight=1)
    else:
        problem.add(rule)
    # Wards that negotiate refuse a variable that is no ward's own.
    for method in "auto", *(() if kind in ("model", "transport") else problem.starters):
        result = wp.solve(problem, method, workers=1, time_limit=20)
        wp.save(problem, "s.json", result)
        wp.save(problem, "s.html", result)
        assert wp.check(problem, "s.json").costs == result.costs


def test_a_users_method_need_not_give_helpers():
    roster = ward(days=5)
    roster.add(block)
    chosen = {roster.duty["A", day]: int(day.index > 1) for day in roster.days}
    assert wp.solve(roster, lambda problem: chosen).found


def test_a_problem_changed_through_its_model_is_repaired_twice():
    roster = ward(COVER, {"rule": "workload", "people": "C", "max": 0}, staff="ABC", days=2)
    model = roster.model
    model.remove([entry for entry in model.entries if entry.rule == "Workload"])
    extra = model.integer("shifts of B", 0, 2)
    model.add("B is away", [extra == roster.shift_count("B"), extra <= 0])
    schedule = rows(roster, A="E E")
    for day, expected in ("mon", ["A", "C"]), ("tue", ["C", "C"]):
        sick = {"events": [{"event": "absence", "person": "A", "days": day}]}
        schedule = wp.repair(roster, schedule, sick, workers=1)
        roster = schedule.problem
        assert [row.person for row in schedule.schedule] == expected


def test_a_constraint_on_the_model_outlives_a_cancellation():
    problem = clinic(A="ct", B="ct")
    a, b = (problem.appointment(name, "ct") for name in "AB")
    problem.model.add("Late", [a.start >= 540, b.booked.implies(b.start + a.booked * 0 >= 480)])
    gone = {"events": [{"event": "cancellation", "patient": "A"}]}
    repair = wp.repair(problem, bookings("A ct CT 09:00", "B ct CT 08:00"), gone)
    assert (repair.found, repair.changes) == (True, [])
