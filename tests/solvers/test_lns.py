import numpy as np

import wardplan as wp
from tests.support.wards import ward
from wardplan.solvers.cpsat.program import Program
from wardplan.solvers.lns.first import first_assignment
from wardplan.solvers.lns.method import Walk
from wardplan.solvers.search import Search


def test_a_part_holds_only_its_free_variables():
    def booleans(days):
        roster = ward(
            {"rule": "run", "max": 3}, {"rule": "cover", "min": 1, "weight": 1}, days=days
        )
        search = Search.of(roster.model, 60)
        free = np.arange(5, 9)
        program = Program(search, dict.fromkeys(free.tolist(), range(4)), search.start_values())
        return len(program.add_entries(search.scorer.touching(free)).encoder.builder.hints)

    assert booleans(300) == booleans(20)


def test_the_first_assignment_keeps_each_owners_rules():
    rules = {"rule": "workload", "min": 4}, {"rule": "run", "max": 2}, {"rule": "rest", "hours": 11}
    roster = ward(*rules, staff="ABCDEF")
    assert wp.check(roster, first_assignment(Search.of(roster.model, 60)).values).valid


def test_shared_hard_rules_are_mended_and_the_cost_then_falls():
    roster = wp.generate("ward", staff=20, seed=3)
    search = Search.of(roster.model, 120)
    walk = Walk(search)
    while search.findings.best is None:
        walk.step(search)
    first = search.findings.best.score
    while search.findings.best.score == first:
        walk.step(search)
    assert search.findings.best.score < first
    assert wp.check(roster, search.findings.best.values).valid


def test_one_impossible_owner_proves_infeasibility():
    roster = ward(
        {"rule": "workload", "people": "C", "min": 7}, {"rule": "run", "max": 5}, staff="ABC"
    )
    assert wp.solve(roster, "lns").status == "infeasible"
