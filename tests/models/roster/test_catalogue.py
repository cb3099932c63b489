"""Each rule on rosters scored by hand, and the solver against the checker on the same rules."""

import pickle
import random

import pytest

import wardplan as wp
from tests.support.wards import broken, rows, verdict, ward
from wardplan.models.roster import Cover, Leave, Ward
from wardplan.models.validation import schemas_in

STAFF = [
    {"id": "A", "tags": ["senior"], "hours_per_week": 32},
    {"id": "B", "hours_per_week": 16},
    {"id": "C", "hours_per_week": 16},
]
MONDAY = {"days": "2027-03-01"}
A = {"people": "A"}

# The rule, a roster, and the size of the violation.
CASES = [
    ({"rule": "cover", "shifts": "E", "min": 2, **MONDAY}, {"A": "E", "B": "L"}, 1),
    ({"rule": "cover", "shifts": "day", "combined": True, "max": 1}, {"A": "E", "B": "L"}, 1),
    ({"rule": "cover", "days": ["weekends", "not sun"], "exactly": 1}, {"A": "E . . . . N"}, 2 + 3),
    ({"rule": "skill_mix", "people": "senior", "min": 1, **MONDAY}, {"A": "E", "B": "L"}, 2),
    ({"rule": "skill_mix", "people": "senior", "min_share": 0.5}, dict.fromkeys("ABC", "E"), 0.5),
    ({"rule": "skill_mix", "people": "not senior", "max_share": 0.5}, {"B": "E", "C": "E"}, 1),
    ({"rule": "apart", "people": ["A", "B"]}, {"A": "E E", "B": "E L", "C": "E E"}, 1),
    ({"rule": "together", "people": ["A", "B"]}, {"A": "E E", "B": "E L"}, 2),
    ({"rule": "together", "people": "B", "with_one_of": "senior"}, {"A": "E E E", "B": "E L"}, 1),
    ({"rule": "workload", "shifts": "N", "max": 1}, {"A": "N N N", "B": "E E"}, 2),
    ({"rule": "workload", "shifts": "off", "per": "week", "min": 2}, {"A": "E " * 6}, 1),
    ({"rule": "workload", "window_days": 3, "max": 2}, {"A": "E E E E"}, 2),
    ({"rule": "workload", "per": "month", "max": 1}, {"A": "E . E"}, 1),
    ({"rule": "hours", "min_hours": 20, **A}, {"A": "E N"}, 3),
    ({"rule": "contract_hours", "under_hours": 8, **A}, {"A": "E E E E . . . E"}, 16),
    ({"rule": "rest", "hours": 11}, {"A": "L E . N L"}, 2 + 4),
    ({"rule": "succession", "after": "N", "forbid": "day"}, {"A": "N L N N . E"}, 1),
    ({"rule": "pattern", "steps": ["N", "off", ["E", "L"]]}, {"A": "N . E N . . E"}, 1),
    ({"rule": "pattern", "steps": ["N", "any", "E"], "days": "tue"}, {"A": "N N . E"}, 1),
    ({"rule": "run", "max": 2}, {"A": "E L L L . E"}, 2),
    ({"rule": "run", "min": 3}, {"A": "E . E . E E . . . . . . . E"}, 2 + 1),
    ({"rule": "run", "shifts": "off", "min": 2}, {"A": ". E . E"}, 1),
    ({"rule": "spread", "shifts": "N", "gap_days": 2}, {"A": "N N . N . . N"}, 2 + 1),
    ({"rule": "spread", "shifts": "N", "gap_days": 2, "blocks": True}, {"A": "N N . N"}, 1),
    ({"rule": "weekends", "max": 1}, {"A": ". . . . . E E . . . . . . E"}, 1),
    ({"rule": "weekends", "max_in_a_row": 1}, {"A": ". . . . . E . . . . . . . E"}, 1),
    ({"rule": "whole_weekends"}, {"A": ". . . . E E . . . . . . E L"}, 1),
    ({"rule": "leave", "days": "2027-03-02..2027-03-03", **A}, {"A": "N L"}, 1),
    ({"rule": "leave", "days": "2027-03-02", "from_midnight": True, **A}, {"A": "N"}, 1),
    ({"rule": "unavailable", "shifts": "N", "days": "mon"}, {"A": "N N", "B": "E"}, 1),
    ({"rule": "request", "shifts": "E", "days": "mon", **A}, {"A": "L"}, 2),
    ({"rule": "preference", "grade": "red", **MONDAY}, {"A": "E"}, 10_000),
    ({"rule": "fair_share", "shifts": "N"}, {"A": "N N N", "B": "N N N"}, 1 + 1 + 2),
    ({"rule": "fair_share", "shifts": "N", "carry_over": {"C": 3}}, {"A": "N N N"}, 1 + 2 + 1),
    ({"rule": "fair_share", "by": "contract"}, {"A": "E E", "B": "E E"}, 1 + 1),
    ({"rule": "fair_share", "of": "hours", "tolerance": 1}, {"A": "N"}, 5 + 2 + 2),
    ({"rule": "fair_share", "of": "weekends"}, {"A": ". . . . . E . . . . . . E"}, 1),
    ({"rule": "uniform_load"}, {"A": "E E E"}, 2 + 1 + 1),
]


def test_every_rule_has_a_case():
    kinds = {
        s.model_fields["rule"].default for s in schemas_in(Ward.model_fields["rules"].annotation)
    }
    assert kinds == {rule["rule"] for rule, _, _ in CASES}


@pytest.mark.parametrize(("rule", "people", "amount"), CASES)
def test_hard_it_is_broken_and_soft_it_costs_its_violation(rule, people, amount):
    assert broken(ward(rule, staff=STAFF, days=14), **people)
    soft = verdict(ward({**rule, "weight": 3}, staff=STAFF, days=14), **people)
    assert (soft.valid, soft.objective) == (True, 3 * amount)


@pytest.mark.parametrize("strength", [{}, {"weight": 2}])
@pytest.mark.parametrize("rule", [rule for rule, _, _ in CASES])
def test_the_solver_scores_a_roster_as_the_checker_does(rule, strength):
    """A cheap wish for each day pulls the solver to a random roster, as far as the rule lets it."""
    chance = random.Random(str(rule))
    history = {"A": ["E", "off", "L"], "B": ["N"]}
    for density in 0.1, 0.6:
        roster = ward({**rule, **strength}, staff=STAFF, days=14, history=history)
        values = [chance.choice([2, 3]) * (chance.random() < density) for _ in roster.duty]
        expected = wp.check(roster, values)
        # Stated as a sum, so that the variables stay free and the real encoding is tested.
        same = wp.total(var == value for var, value in zip(roster.duty, values, strict=True))
        roster.model.add("as drawn", same == len(values))
        result = wp.solve(roster, "cpsat", workers=1)
        assert result.status == ("optimal" if expected.valid else "infeasible")
        assert not expected.valid or result.levels == expected.levels


def test_five_preference_grades():
    grades = "dark_green", "light_green", "blue", "yellow"
    wishes = [{"rule": "preference", "grade": grade, "shifts": "E", **MONDAY} for grade in grades]
    assert verdict(ward(*wishes), A="E").objective == 10
    assert verdict(ward(*wishes), A="L").objective == 110
    assert verdict(ward(*wishes, preference_points={"yellow": -100}), A="E").objective == 100


def test_preferences_can_be_normalised_by_workload():
    limits = [
        {"rule": "workload", "people": p, "min": 0, "max": n} for p, n in (("A", 6), ("B", 2))
    ]
    wish = {"rule": "preference", "grade": "yellow", **MONDAY}
    roster = ward(*limits, wish, staff="AB", preference_points={"normalise": True})
    assert (verdict(roster, A="E").objective, verdict(roster, B="E").objective) == (6.7, 20)


def test_uniform_load_is_relative_to_each_persons_limits():
    limits = [
        {"rule": "workload", "people": "A", "min": 2, "max": 6},
        {"rule": "workload", "people": "B", "min": 0, "max": 2},
    ]
    roster = ward(*limits, {"rule": "uniform_load"}, staff="AB")
    assert broken(roster, A="E E E E", B="E") == []
    assert len(broken(roster, A="E E E", B="E E")) == 2


def test_leave_counts_toward_contract_hours():
    leave = {"rule": "leave", "days": "2027-03-01..2027-03-07", **A}
    roster = ward(leave, {"rule": "contract_hours"}, staff=STAFF[:1], days=14)
    assert broken(roster, A=". " * 7 + "E E E E") == []


def test_tasks_need_their_qualification():
    tasks = [{"id": "charge", "people": "senior"}, {"id": "care"}]
    cover = {"rule": "cover", "shifts": "E", "tasks": "charge", "exactly": 1, **MONDAY}
    roster = ward(cover, staff=STAFF, tasks=tasks, days=1)
    assert broken(roster, B="E:charge") == [
        "Qualifications: person B, Mon 1 Mar: not qualified for charge"
    ]
    assert rows(roster, A="E:charge")[0] in wp.solve(roster).schedule


def test_a_double_shift_is_only_for_those_allowed():
    doubles = [{"shifts": ["N", "E"], "people": "A"}]
    roster = ward({"rule": "workload", "max": 2}, staff="AB", double_shifts=doubles)
    assert broken(roster, A="E+N") == []
    assert broken(roster, A="E+N L") == ["Workload: person A: 3, needs at most 2"]
    assert broken(roster, B="E+N") == ["One shift a day: person B, Mon 1 Mar: E+N is not allowed"]
    assert broken(roster, A="E+L") == ["One shift a day: person A, Mon 1 Mar: E+L is not allowed"]


def test_python_rules_mix_with_the_catalogue_and_soften_with_one_argument():
    @wp.rule("A and B never share a shift")
    def apart(roster):
        for day in roster.days:
            for shift in roster.shifts:
                yield roster.works("A", day, shift) + roster.works("B", day, shift) <= 1

    roster = ward(staff="AB", days=2)
    roster.add(Cover(shifts=roster.shifts[0], min=2))
    roster.add(apart.soft(5))
    assert wp.solve(pickle.loads(pickle.dumps(roster))).costs == {apart.name: 10}
    roster.add(apart)
    assert wp.solve(roster).status == "infeasible"


def test_the_order_of_rules_does_not_matter():
    roster = ward({"rule": "contract_hours"}, staff=STAFF[:1])
    roster.add(Leave(people="A", days="mon..sun"))
    assert broken(roster, A=".") == []


def test_an_overworked_history_only_leaves_no_room_for_more():
    roster = ward({"rule": "workload", "window_days": 7, "max": 2}, history={"A": ["E"] * 3})
    assert broken(roster, A=".") == []
    assert broken(roster, A="E")


def test_a_rule_that_selects_nothing_is_pointed_out():
    with pytest.warns(UserWarning, match="selects no days"):
        ward({"rule": "cover", "days": "holidays", "min": 1})


def test_bad_data_in_python_fails_as_in_a_file():
    with pytest.raises(wp.InputError, match="Did you mean 'min'"):
        Cover(mni=1)


def test_a_pin_made_in_python_is_saved(here):
    roster = ward()
    roster.pin("A", 0, "off")
    wp.save(roster, "ward.yaml")
    assert broken(wp.load("ward.yaml"), A="E") == ["Pinned: person A, Mon 1 Mar: must stay off"]
