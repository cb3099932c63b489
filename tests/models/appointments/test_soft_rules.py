"""The baselines keep their order, and take the first choice that meets the added soft rules."""

import pytest

import wardplan as wp
from tests.support.clinics import at, bookings, clinic, slots

QUEUES = ["fifo", "fcfs", "least-increment", "hill-climb"]
METHODS = [*QUEUES, "fcrs", "mpaex"]
EIGHT, NINE, TEN = 480, 540, 600


def place(name, kind, start="08:00", end="10:00", **more):
    offers = [{"type": kind, "minutes": 30}]
    return {"id": name, "open": {"start": start, "end": end, **more}, "offers": offers}


def scans(*rules, function=None, weight=1000, level=1, **fields):
    """By default A, B and C each need one of four slots."""
    people = {} if "A" in fields else {"A": "ct", "B": "ct", "C": "ct"}
    places = [place("CT", "ct"), place("XR", "xray")]
    problem = clinic(*rules, **{"workplaces": places, **people, **fields})
    if function:
        problem.add(wp.rule("Own", weight=weight, level=level)(function))
    return problem


def ct(problem, patient):
    return problem.appointment(patient, "ct")


def a_from_nine(c):
    return ct(c, "A").booked.implies(ct(c, "A").start >= NINE)


def two_from_nine(c):
    return wp.total(v.booked & (v.start >= NINE) for v in c.appointments()) >= 2


# Each rule, with the least that it can cost when everybody is booked.
RULES = {
    "one patient": (a_from_nine, 0),
    "a cost": (lambda c: wp.cost(abs(ct(c, "A").start - NINE)), 0),
    "a reward": (lambda c: wp.reward(ct(c, "B").start >= NINE + 30), -1000),
    "several together": (two_from_nine, 0),
    "a resource": (lambda c: wp.NoOverlap(c.intervals(c.appointments(["A", "B"])), setup=30), 0),
    "out of reach": (lambda c: ct(c, "A").start >= TEN, 30_000),
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("objective", "level"), [("refusals", 1), ("refusals", 4), ("completion", 2)]
)
@pytest.mark.parametrize("name", RULES)
def test_a_soft_rule_costs_the_least_that_it_can(name, objective, level, method):
    function, least = RULES[name]
    result = wp.solve(scans(function=function, level=level, objective=objective), method)
    assert result.costs["Own"] == least
    assert all(slots(result).values())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["refusals", "completion"])
@pytest.mark.parametrize(("first", "second"), ["AC", "CA"])
def test_a_rule_between_patients_is_met_whoever_is_served_first(first, second, objective, method):
    def gap(c):
        yield ct(c, first).booked
        yield ct(c, second).start >= ct(c, first).end + 30

    assert wp.solve(scans(function=gap, objective=objective), method).costs["Own"] == 0


@pytest.mark.parametrize("method", ["fifo", "fcfs", "hill-climb"])
def test_the_others_keep_their_turn_and_their_first_slot(method):
    result = wp.solve(scans(function=a_from_nine), method)
    assert slots(result) == {"A ct": "CT 09:00", "B ct": "CT 08:00", "C ct": "CT 08:30"}


@pytest.mark.parametrize("method", METHODS)
def test_an_earlier_level_outranks_a_heavier_rule(method):
    problem = scans(function=lambda c: ct(c, "A").start == EIGHT, level=3)
    problem.add(wp.rule("First", weight=1, level=2)(lambda c: ct(c, "A").start == NINE))
    assert slots(wp.solve(problem, method))["A ct"] == "CT 09:00"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("weight", "level", "booked"), [(5, 1, 2), (0.5, 1, 3), (5, 2, 3)])
def test_a_patient_is_refused_only_if_that_costs_less(method, weight, level, booked):
    cap = {"rule": "daily_cap", "max": 2, "weight": weight, "level": level}
    assert sum(map(bool, slots(wp.solve(scans(cap), method)).values())) == booked


@pytest.mark.parametrize("method", METHODS)
def test_a_first_appointment_leaves_room_for_the_second(method):
    places = [place("CT", "ct"), place("XR", "xray", days="tue")]
    together = {"rule": "same_day", "weight": 0.5}
    result = wp.solve(scans(together, workplaces=places, days=2, A="ct xray"), method)
    assert result.objective == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["refusals", "completion"])
def test_a_wish_does_not_cost_a_patient_their_follow_up(method, objective):
    plan = {"appointments": ["ct", {"type": "xray", "after": "ct"}]}
    late = lambda c: ct(c, "A").start >= TEN  # noqa: E731
    problem = scans(function=late, level=2, A=plan, objective=objective)
    assert all(slots(wp.solve(problem, method)).values())


@pytest.mark.parametrize("method", METHODS)
def test_an_arrival_meets_the_rule_in_a_repair_and_a_simulation(method):
    def from_nine(c):
        return (v.booked.implies(v.start >= NINE) for v in c.appointments())

    events = {"events": [{"event": "arrival", "id": "B", "appointments": "ct"}]}
    before = bookings("A ct CT 09:00")
    mended = wp.repair(scans(function=from_nine, A="ct"), before, events, method)
    assert slots(mended) == {"A ct": "CT 09:00", "B ct": "CT 09:30"}
    coming = {"appointments": "ct", "arrives": at("07:00")}
    replayed = wp.simulate(scans(function=from_nine, A="ct", B=coming), method)
    assert set(slots(replayed).values()) == {"CT 09:00", "CT 09:30"}


@pytest.mark.parametrize("method", [*QUEUES, "fcrs"])
@pytest.mark.parametrize(("level", "moves"), [(1, 1), (3, 0)])
def test_a_repair_moves_a_booking_for_a_rule_that_outranks_changes(method, level, moves):
    before = bookings("A ct CT 08:00", "B ct CT 08:30", "C ct CT 09:00")
    mended = wp.repair(scans(function=a_from_nine, level=level), before, {"events": []}, method)
    assert (mended.moves, mended.costs["Own"] == 0) == (moves, bool(moves))


@pytest.mark.parametrize("method", METHODS)
def test_a_hard_rule_that_needs_several_patients_is_met(method, here):
    @wp.rule("At least two visits after eleven")
    def late(c):
        yield wp.total(v.booked & (v.start >= 660) for v in c.appointments()) >= 2

    wp.example("clinic", ".")
    assert wp.solve(wp.load("clinic.yaml", rules=[late]), method).found


def evans_first(c):
    evans, chowdhury = ct(c, "Evans"), ct(c, "Chowdhury")
    return evans.booked & chowdhury.booked & (evans.end <= chowdhury.start)


def same_start(c):
    return c.appointment("Haddad", "mri").start == c.appointment("Gill", "echo").start


def three_late(c):
    return wp.total(v.booked & (v.start >= 660) for v in c.appointments()) >= 3


@pytest.mark.parametrize("method", QUEUES)
@pytest.mark.parametrize("function", [evans_first, same_start, three_late])
def test_a_first_choice_that_spoils_a_rule_for_others_is_taken_back(function, method, here):
    wp.example("clinic", ".")
    problem = wp.load("clinic.yaml", rules=[wp.rule("Own", weight=100_000)(function)])
    assert wp.solve(problem, method).costs["Own"] == 0


@pytest.mark.parametrize("method", ["fifo", "fcfs"])
def test_backtracking_keeps_the_order_and_takes_the_first_choice_that_will_do(method):
    def c_before_b(c):
        return ct(c, "B").booked & ct(c, "C").booked & (ct(c, "C").end <= ct(c, "B").start)

    early = {"appointments": "ct", "due": at("09:00")}
    result = wp.solve(scans(function=c_before_b, A="ct", B="ct", C=early), method)
    assert slots(result) == {"A ct": "CT 08:00", "B ct": "CT 09:00", "C ct": "CT 08:30"}


@pytest.mark.parametrize("method", METHODS)
def test_a_patient_whom_a_hard_rule_needs_goes_first(method):
    needed = {"appointments": "ct", "due": at("08:30")}
    problem = scans(function=lambda c: c.accepted("B"), weight=None, A=needed, B=needed)
    assert slots(wp.solve(problem, method)) == {"A ct": None, "B ct": "CT 08:00"}


def test_short_of_time_it_still_gives_a_schedule_and_says_what_it_skipped(monkeypatch):
    monkeypatch.setattr("wardplan.solvers.attempts._RESERVE", 2)
    result = wp.solve(scans(function=a_from_nine), "fcfs")
    assert slots(result)["A ct"] == "CT 08:00"
    assert "time" in result.stats["soft_rules"]


@pytest.mark.parametrize("favoured", "AB")
def test_least_increment_counts_what_a_rule_charges_for_a_refusal(favoured):
    early = {"appointments": "ct", "due": at("08:30")}
    problem = scans(function=lambda c: c.accepted(favoured), A=early, B=early)
    assert slots(wp.solve(problem, "least-increment"))[f"{favoured} ct"] == "CT 08:00"
