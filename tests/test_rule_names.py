"""A rule's name is only a label, even if one of the problem's own rules has it too."""

from functools import cache

import pytest

import wardplan as wp
from wardplan.instances.registry import problem_names
from wardplan.models.appointments.refusals import Reasons
from wardplan.models.appointments.rules.built_in import all_or_none
from wardplan.solvers.registry import find_method, method_names
from wardplan.testing import trials

TINY = trials()
# Data under which a problem has built-in rules that its tiny instance lacks.
VARIANTS = {"appointments": [{"objective": "refusals"}, {"objective": "makespan"}]}


@cache
def is_general(method):
    """It takes a bare model, so it knows no problem's rules."""
    model = wp.Model()
    model.add("Rule", model.boolean("x", owner="A") == 1)
    try:
        wp.solve(model, method, workers=1)
    except wp.MethodError:
        return False
    return True


def built_in_names(kind, changes, monkeypatch):
    """The name of every rule that the problem applies, even if it yields nothing here."""
    names, add = [], wp.Model.add
    with monkeypatch.context() as patch:
        patch.setattr(wp.Model, "add", lambda s, n, *a, **k: names.append(n) or add(s, n, *a, **k))
        for change in changes:
            TINY[kind].make().with_data(**change)
    return list(dict.fromkeys(names))


def schedule(problem, method):
    try:
        return wp.solve(problem, method, workers=1).schedule
    except wp.MethodError:
        return "refused"


@pytest.mark.parametrize("kind", problem_names())
def test_a_built_in_name_changes_nothing_for_a_problems_own_methods(kind, monkeypatch):
    changes = [{}, *VARIANTS.get(kind, ())]
    names = built_in_names(kind, changes, monkeypatch)
    # The agents' methods may run a protocol of the problem's own.
    own = [name for name in method_names() if find_method(name).has_agents or not is_general(name)]
    for change in changes:
        plain = TINY[kind].with_rules().with_data(**change)
        expected = {method: schedule(plain, method) for method in own}
        for name in names:
            problem = TINY[kind].with_rules(name, name).with_data(**change)
            for method in (method for method in own if expected[method] != "refused"):
                assert schedule(problem, method) == expected[method], (name, method)


def test_a_refusal_is_explained_by_a_users_rule_of_any_name():
    clinic = TINY["appointments"].make().with_data(objective="refusals")
    clinic.add(wp.rule(all_or_none.name)(lambda c: ~c.appointment("A", "ct").booked))
    reasons = Reasons(clinic, wp.solve(clinic, "fcfs").values)
    assert all_or_none.name in reasons.of(clinic.patients[0])


def test_a_users_rule_is_not_counted_among_the_wishes_that_share_its_name():
    def figures(name):
        ward = TINY["roster"].make()
        ward.add(wp.rule(name, weight=1)(lambda w: w.works("A", w.days[0], "E").at(person="A")))
        result = wp.solve(ward, "cpsat", workers=1)
        return list(ward.figures(result.values, wp.check(ward, result)))

    assert figures("Requests") == figures("Another name")
