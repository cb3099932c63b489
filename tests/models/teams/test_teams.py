from itertools import permutations, product
from random import Random

import pytest

import wardplan as wp
from tests.support.commands import answer
from wardplan.models.teams import Colleague, Teams, team_utility
from wardplan.models.teams.data import POSITIONS
from wardplan.solvers.cpsat.method import cpsat
from wardplan.solvers.run import new_search
from wardplan.solvers.staged import in_stages


def department(staff, treatments=(), teams=2, **fields):
    shift = {"id": "D", "start": "08:00", "end": "11:00"}
    cover = [
        {"rule": "cover", "people": x, "exactly": sum(p["position"] == x for p in staff)}
        for x in sorted({p["position"] for p in staff})
    ]
    tasks = [{"day": "2027-03-01", "shift": "D", **treatment} for treatment in treatments]
    data = {"start": "2027-03-01", "days": 1, "shifts": [shift], "step_minutes": 60, "rules": cover}
    return Teams({**data, "staff": staff, "teams": teams, "treatments": tasks, **fields})


def colleagues(each, seed=0):
    random = Random(seed)
    staff = [{"id": f"{x}{n}", "position": x} for x in POSITIONS for n in range(each)]
    for person in staff:
        others = random.sample([p["id"] for p in staff if p is not person], 3)
        person.update(likes=others[:2], dislikes=others[2:])
    return staff


def test_the_team_of_table_3_scores_40():
    team = [
        Colleague(id="A", position="assistant", likes="C"),
        Colleague(id="B", position="anaesthetist", likes="C", dislikes="A"),
        Colleague(id="C", position="nurse", dislikes="A"),
    ]
    assert team_utility(team) == 40
    problem = department([vars(person) for person in team], teams=1)
    assert wp.check(problem, wp.solve(problem)).costs["Team utility"] == -40


@pytest.mark.parametrize("method", ["auto", "minizinc"])
def test_the_best_teams_are_those_of_brute_force(method, request):
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    for seed in range(3):
        problem = department(colleagues(2, seed))
        line_ups = product(*(permutations(problem.staff_in[x]) for x in POSITIONS))
        best = max(sum(map(team_utility, zip(*x, strict=True))) for x in line_ups)
        result = wp.solve(problem, method)
        assert (result.status, result.levels[1]) == ("optimal", -best)


@pytest.mark.parametrize("method", ["cpsat", "fc-cbj", "python-constraint", "minizinc", "dispatch"])
def test_a_break_leaves_out_the_least_important_treatment(method, request):
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    treatments = [{"id": f"T{n}", "minutes": 60, "weight": n} for n in (1, 2, 3)]
    problem = department(colleagues(1), treatments, teams=1, max_work_minutes=60, break_minutes=60)
    rows = [row for row in wp.solve(problem, method).schedule if row.treatment]
    assert [row.treatment for row in rows if row.team is None] == ["T1"]
    assert sorted(row.start.hour for row in rows if row.team) == [8, 10]


def test_dispatch_obeys_a_users_rule_in_every_stage():
    problem = wp.generate("teams", staff=40, days=1)
    free = wp.solve(problem, "dispatch")
    done = next(row for row in free.schedule if row.treatment and row.team)
    crew = [
        r.person for r in free.schedule if r.person and (r.shift, r.team) == (done.shift, done.team)
    ]
    other = next(r for r in free.schedule if r.person and r.shift != done.shift)

    @wp.rule("Not as before")
    def otherwise(teams):
        job = teams.job(done.treatment)
        yield ~teams.works(other.person, other.day, other.shift)
        yield from (~teams.together(*crew[:2], turn) for turn in teams.turns)
        yield job.start != teams.minute(done.start)
        yield job.room != 1 + teams.data.rooms.index(done.room)

    problem.add(otherwise)
    assert len(wp.check(problem, free).violations) == 4
    assert wp.check(problem, wp.solve(problem, "dispatch")).valid


def test_auto_is_never_worse_than_dispatch():
    problem = wp.generate("teams", staff=40, days=1)
    best, quick = wp.solve(problem, time_limit=3), wp.solve(problem, "dispatch")
    assert best.levels <= quick.levels


def test_a_gain_in_one_stage_does_not_leave_the_later_ones_empty():
    problem = wp.generate("teams", staff=40, days=2)
    search = new_search(problem, 60, 1, 0)
    in_stages(search, problem.stages()[:1], cpsat)
    assert (
        search.findings.best.costs[0]
        < wp.solve(problem, "dispatch").objective * problem.model.scale
    )
    assert any(job.booked.value(search.findings.best.values) for job in problem.jobs.values())


@pytest.mark.parametrize("method", ["auto", "dispatch"])
def test_an_urgent_treatment_replans_only_what_has_not_begun(method, here):
    answer("example", "teams", ".")
    problem = wp.load("teams.yaml")
    before = wp.solve(problem, "dispatch")
    repair = wp.repair(problem, before, "events.yaml", method)
    begun = [
        r for r in before.schedule if r.treatment and r.team and (r.day.day, r.start.hour) == (1, 8)
    ]
    assert begun
    assert all(row in repair.schedule for row in begun)
    assert next(row for row in repair.schedule if row.treatment == "T8").start.hour >= 9


def test_finished_work_stands_when_its_team_goes_home():
    problem = department(
        colleagues(1), [{"id": "T", "minutes": 60, "due": "2027-03-01 09:00"}], rules=[]
    )
    before = wp.solve(problem)
    gone = {"event": "absence", "person": "nurse0", "days": "mon"}
    first = wp.repair(problem, before, {"now": "2027-03-01 10:00", "events": [gone]})
    assert [row.start.hour for row in first.schedule if row.treatment] == [8]
    urgent = {"event": "urgent", "id": "U", "minutes": 60}
    assert wp.repair(first.problem, first, {"events": [urgent]}).status == "infeasible"


def test_a_treatment_cannot_be_moved_to_another_day():
    problem = department(colleagues(1), [{"id": "T", "minutes": 60}], days=2)
    rows = [vars(row) for row in wp.solve(problem, "dispatch").schedule]
    rows[-1] = {**rows[-1], "day": "2027-03-02"}
    assert [violation.rule for violation in wp.check(problem, rows).violations] == ["A proper slot"]
