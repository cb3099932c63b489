"""Each stage of `dispatch` takes the first choice that meets the added soft rules."""

import pytest

import wardplan as wp
from wardplan.models.roster import Cover, Request

NOON = 720


@pytest.fixture
def department(here):
    wp.example("teams", ".")
    return wp.load("teams.yaml")


def monday(d):
    return d.turns[0]


RULES = {
    "off duty": lambda d: ~d.works("Adler", d.days[0], "Day"),
    "on duty": lambda d: d.works("Imhof", d.days[0], "Day"),
    "not on one shift": lambda d: (
        d.works("Graf", day, "Day") + d.works("Huber", day, "Day") <= 1 for day in d.days
    ),
    "a cost of shifts": lambda d: wp.cost(wp.total(d.works("Graf", x, "Day") for x in d.days)),
    "apart": lambda d: (~d.together("Adler", "Conrad", turn) for turn in d.turns),
    "together": lambda d: (d.together("Dietz", "Adler", turn) for turn in d.turns),
    "together, though off duty": lambda d: d.together("Brandt", "Imhof", monday(d)),
    "a rewarded team": lambda d: wp.reward(d.together("Conrad", "Fuchs", monday(d)) - 1),
    "in the second team": lambda d: d.in_team("Conrad", monday(d).teams[1]),
    "later": lambda d: d.job("T4").start >= NOON,
    "a cost of time": lambda d: wp.cost(abs(d.job("T7").start - 37 * 60)),
    "against the ranking": lambda d: d.job("T7").booked & (d.job("T6").start >= d.job("T7").end),
    "by one doctor": lambda d: d.treats("Dietz", "T3"),
    "with a senior": lambda d: d.treats("Dietz", "T1"),
    "by one who is off duty": lambda d: d.treats("Brandt", "T1"),
    "in the second room": lambda d: d.job("T6").room == 2,
    "in the first room": lambda d: d.job("T4").room == 1,
}


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("name", RULES)
def test_a_heavy_rule_is_met_and_every_treatment_placed(department, name, level):
    free = wp.solve(department, "dispatch")
    department.add(wp.rule("Own", weight=100_000, level=level)(RULES[name]))
    assert wp.check(department, free).costs["Own"] > 0
    result = wp.solve(department, "dispatch")
    assert result.costs["Own"] == 0
    assert result.costs["Unplaced treatments"] <= free.costs["Unplaced treatments"]


@pytest.mark.parametrize("name", [x for x in RULES if "cost" not in x and "reward" not in x])
def test_the_same_rule_is_met_when_it_is_hard(department, name):
    department.add(wp.rule("Own")(RULES[name]))
    assert wp.solve(department, "dispatch").found


def test_a_treatment_that_a_hard_rule_needs_goes_first(department):
    assert not wp.solve(department, "dispatch")[department.job("T5").booked]
    department.add(wp.rule("Own")(lambda d: d.job("T5").room == 2))
    assert wp.solve(department, "dispatch").found


def test_the_time_before_a_treatment_that_is_put_off_is_still_used(department):
    department.add(wp.rule("Own", weight=9)(lambda d: d.job("T6").start >= 37 * 60))
    result = wp.solve(department, "dispatch")
    assert result.costs["Own"] == 0
    assert result[department.job("T7").start] == 32 * 60


def test_a_rule_that_is_met_anyway_changes_nothing(department):
    free = wp.solve(department, "dispatch")
    department.add(wp.rule("Own", weight=9)(lambda d: d.treats("Adler", "T1")))
    assert wp.solve(department, "dispatch").schedule == free.schedule


def test_a_rule_that_cannot_be_met_is_broken_least(department):
    department.add(wp.rule("Own", weight=1)(lambda d: d.job("T4").start >= 16 * 60))
    assert wp.solve(department, "dispatch").costs["Own"] == 60


def test_a_soft_rule_never_costs_a_required_treatment(department):
    treatments = [
        x.model_copy(update={"required": x.id == "T1"}) for x in department.data.treatments
    ]
    department = department.with_data(treatments=treatments)
    idle = lambda d: (team.members["senior"] == 0 for team in monday(d).teams)  # noqa: E731
    department.add(wp.rule("Own", weight=9)(idle))
    assert wp.solve(department, "dispatch").found


def test_soft_catalogue_rules_staff_the_shifts(department):
    rules = [rule for rule in department.data.rules if "nurse" not in rule.people]
    rules += [
        Cover(name="Nurses", people="nurse", exactly=2, weight=500),
        Request(name="Away", people="Graf", days="tue", shifts="off", weight=900),
    ]
    costs = wp.solve(department.with_data(rules=rules), "dispatch").costs
    assert (costs["Nurses"], costs["Away"]) == (0, 0)


def test_an_urgent_treatment_meets_the_rule_in_a_repair(department):
    def second_room(d):
        return (job.room == 2 for job in d.jobs.values() if job.id == "T8")

    def late(d):
        return (job.start >= 14 * 60 for job in d.jobs.values() if job.id == "T8")

    before = wp.solve(department, "dispatch")
    department.add(wp.rule("Room", weight=1000)(second_room))
    department.add(wp.rule("Late", weight=1000)(late))
    costs = wp.repair(department, before, "events.yaml", "dispatch").costs
    assert (costs["Room"], costs["Late"]) == (0, 0)


@pytest.mark.parametrize(("weight", "level", "placed"), [(100_000, 1, True), (1, 3, False)])
def test_a_wanted_treatment_displaces_another_if_that_costs_less(department, weight, level, placed):
    others = [{**vars(x), "weight": 1 if x.id == "T5" else 2} for x in department.data.treatments]
    department = department.with_data(treatments=others)
    department.add(wp.rule("Own", weight=weight, level=level)(lambda d: d.job("T5").booked))
    rows = wp.solve(department, "dispatch").schedule
    unplaced = [row.treatment for row in rows if row.treatment and not row.team]
    assert len(unplaced) == 1
    assert ("T5" not in unplaced) == placed
