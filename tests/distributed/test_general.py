import random
from itertools import combinations

import pytest

import wardplan as wp
from tests.support.agents import crossing, states
from tests.support.random_models import random_model, seeds, solutions
from wardplan.distributed.general.agc import private_costs
from wardplan.models.roster import Roster

LOCAL_SEARCHES = "dsa", "mgm", "agc", "sm-agc"


def colouring(edges, colours):
    """Each node is an agent with a cost of its own, on its own colour and a neighbour's."""
    model = wp.Model()
    nodes = sorted({node for edge in edges for node in edge})
    colour = {n: model.integer(f"x{n}", 0, colours - 1, owner=f"n{n}") for n in nodes}
    for a, b in edges:
        model.add("Differ", colour[a] != colour[b])
        model.add("Taste", wp.cost(abs(colour[a] - a % 3) + colour[b]).at(owner=f"n{a}"), weight=1)
    return model


RING = [(i, (i + 1) % 7) for i in range(7)]


@pytest.mark.parametrize("seed", seeds(150))
def test_the_complete_searches_agree_with_cpsat_under_any_message_order(seed):
    model = random_model(seed, hard=(0, 4), owners=True)
    exact = wp.solve(model, "cpsat", workers=1)
    options = {"delay": seed % 6}
    bounded = wp.solve(model, "sync-abb", seed=seed, options=options)
    assert (bounded.status, bounded.levels) == (exact.status, exact.levels)
    tracked = wp.solve(model, "abt", seed=seed, options=options)
    assert tracked.found == exact.found
    assert tracked.stats["verdict"] == ("solved" if exact.found else "infeasible")
    assert tracked.status != "optimal" or tracked.levels == exact.levels


@pytest.mark.parametrize("seed", range(30))
def test_abt_adds_links_and_proves_with_nogoods(seed):
    edges = random.Random(seed).sample(list(combinations(range(8), 2)), 14)
    model = colouring(edges, 3)
    result = wp.solve(model, "abt", seed=seed, options={"delay": 7})
    assert result.found == wp.solve(model, "cpsat", workers=1).found
    assert result.found or result.status == "infeasible"
    assert result.found or result.stats["messages_by_kind"]["nogood"] > 0


@pytest.mark.parametrize("method", ["abt", "sync-abb"])
def test_an_agent_with_too_many_choices_to_list_uses_cpsat(method):
    model = wp.Model()
    rows = model.integers("x", {"who": "ab", "day": range(6)}, 0, 9, owned_by="who")
    for who in "ab":
        model.add("Distinct", wp.AllDifferent(rows[who]))
        model.add("Low", wp.cost(wp.total(rows[who])), weight=1)
    model.add("Ahead", rows["a", 0] >= rows["b", 0] + 7)
    result = wp.solve(model, method)
    assert result.found
    assert method == "abt" or (result.status, result.objective) == ("optimal", 32)


@pytest.mark.parametrize("method", LOCAL_SEARCHES)
def test_local_searches_find_a_valid_state_whatever_the_delays(method):
    model = colouring(RING, 3)
    prompt, slow = (
        wp.solve(model, method, seed=3, options={"delay": delay, "rounds": 2000})
        for delay in (0, 4)
    )
    assert prompt.found
    assert prompt.values.tolist() == slow.values.tolist()
    assert slow.stats["rounds"] > prompt.stats["rounds"]
    assert prompt.stats["agents"] == 7
    assert 0 < prompt.stats["nclo"] == slow.stats["nclo"]


def test_mgm_never_gets_worse_and_ends_where_no_agent_can_gain_alone():
    model = colouring(RING, 4)
    result = wp.solve(model, "mgm")
    costs = [cost for _, _, cost in result.stats["trace"] if cost is not None]
    assert costs == sorted(costs, reverse=True)
    for var in model.variables:
        for value in var.domain:
            values = result.values.copy()
            values[var.index] = value
            verdict = wp.check(model, values)
            assert not verdict.valid or verdict.objective >= result.objective


@pytest.mark.parametrize("method", ["agc", "sm-agc"])
@pytest.mark.parametrize("level", [0, 0.3])
def test_agc_never_takes_an_agent_past_its_bound(method, level, monkeypatch):
    seen, moves = states(monkeypatch), 0
    for seed in range(45):
        model = random_model(seed, hard=(0, 1), soft=(4, 6), owners=True)
        model.sense = "min"
        start = next(iter(solutions(model)), None)
        seen.clear()
        if start is not None:
            options = {"lambda": level, "rounds": 60, "delay": seed % 2}
            result = wp.solve(model, method, seed=seed, hint=start, options=options)
            moves += len(seen) - 1
            for values in seen:
                for name, costs in private_costs(wp.partition(model).parts, values).items():
                    pairs = zip(costs, result.stats["baseline"][name], strict=True)
                    assert all(cost <= base + level * abs(base) + 1e-9 for cost, base in pairs)
    assert moves > 10


def test_only_the_socially_motivated_agent_moves_for_its_neighbour():
    model = wp.Model()
    x = model.integer("x", 0, 1, owner="a")
    model.add("A's cost", wp.cost(10 + x).at(owner="a"), weight=1)
    model.add("B's cost", wp.cost(50 - 40 * x).at(owner="b"), weight=1)
    assert wp.solve(model, "agc", options={"lambda": 1})[x] == 0
    assert wp.solve(model, "sm-agc", options={"lambda": 1})[x] == 1
    assert wp.solve(model, "sm-agc", options={"lambda": 0.05})[x] == 0


@pytest.mark.parametrize(
    ("method", "kinds"),
    [
        ("abt", {"Start", "Ok", "Nogood", "AddLink", "Acknowledge", "Stop"}),
        ("sync-abb", {"Cpa", "BackCheck", "Backtrack", "Solution"}),
        ("dsa", {"Value"}),
        ("mgm", {"Value", "MaxGain"}),
        ("agc", {"Value", "Proposal", "Neg"}),
        ("sm-agc", {"Value", "Preferences", "Proposal", "Neg"}),
    ],
)
def test_only_the_papers_messages_cross(method, kinds, monkeypatch):
    crossed = crossing(monkeypatch)
    wp.solve(colouring([*RING, (0, 3), (1, 5), (2, 6), (0, 2)], 3), method, options={"rounds": 300})
    assert crossed
    assert crossed <= kinds


@pytest.mark.parametrize("method", LOCAL_SEARCHES)
def test_nurses_as_agents_obey_a_users_rule(method):
    @wp.rule("A and B never share a shift")
    def apart(roster):
        for day in roster.days:
            for shift in roster.shifts:
                yield roster.works("A", day, shift) + roster.works("B", day, shift) <= 1

    data = {
        "days": 4,
        "shifts": [{"id": "E", "hours": 8}, {"id": "L", "hours": 8}],
        "staff": [{"id": name} for name in "ABCDE"],
        "rules": [{"rule": "cover", "exactly": 2}, {"rule": "workload", "max": 4}],
    }
    roster = Roster(data, [apart])
    result = wp.solve(roster, method)
    assert wp.check(roster, result).valid


def test_the_limit_on_rounds_ends_a_run_and_proves_nothing():
    result = wp.solve(colouring(list(combinations(range(5), 2)), 4), "abt", options={"rounds": 3})
    assert (result.status, result.stats["rounds"]) == ("unknown", 3)
