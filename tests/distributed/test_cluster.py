"""On real Dask clusters of separate processes, all on 127.0.0.1."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.commands import answer, run
from tests.support.random_models import random_model
from wardplan.distributed.network import Network

pytestmark = pytest.mark.xdist_group("cluster")

ROUNDS = {"mpaex": 80, "negotiate-market": 70}
COUNTS = "agents", "rounds", "messages", "nclo", "trace"
OWN_CONSTRAINT = """
import wardplan as wp

class AtMostOne(wp.Constraint):
    def __init__(self, items):
        self.items = items
    def violation(self, values):
        return max(0, sum(item.value(values) for item in self.items) - 1)
    def decompose(self):
        return [wp.total(self.items) <= 1]
"""
OWN_RULE = """
import wardplan as wp
from my_constraints import AtMostOne

@wp.rule("One Monday room for W1")
def monday(plan):
    yield AtMostOne([plan.has("W1", room, plan.days[0]) for room in plan.rooms])
"""


def outcome(result):
    values = None if result.values is None else result.values.tolist()
    return result.status, values, [result.stats.get(name) for name in COUNTS]


def at_round(monkeypatch, number, action):
    play = Network._round

    def interrupted(network):
        if network.rounds == number and network.search.cluster is not None:
            action()
        play(network)

    monkeypatch.setattr(Network, "_round", interrupted)


@pytest.fixture(scope="module")
def local():
    with wp.Cluster("local", workers=2) as cluster:
        yield cluster


SUBJECTS = {
    "abt": lambda: random_model(5, hard=(3, 4), owners=True),
    "sync-abb": lambda: random_model(7, owners=True),
    "mgm": lambda: wp.generate("ward", staff=6, days=2),
    "sm-agc": lambda: wp.generate("blocks", wards=4, rooms=4),
    "dsa": lambda: wp.generate("surgery-day", wards=3, rooms=3, patients=20, types=12, staff=8),
    "mpaex": lambda: wp.generate("partial-plans", patients=4, resources=3, activities=1.5),
    **{
        f"negotiate-{name}": lambda: wp.generate("transport", wards=2, staff=20, riders=1)
        for name in ("pool", "sync", "concurrent", "managers", "market")
    },
}


@pytest.mark.parametrize("method", SUBJECTS)
def test_the_cluster_gives_what_the_simulator_gives(local, method):
    subject = SUBJECTS[method]()
    how = {"seed": 4, "options": {"rounds": ROUNDS.get(method, 24), "delay": 1}}
    simulated = wp.solve(subject, method, **how)
    assert simulated.stats["messages"] > 0
    assert outcome(wp.solve(subject, method, cluster=local, **how)) == outcome(simulated)
    assert os.getpid() not in local.client.run(os.getpid).values()
    assert local.client.scheduler.address.startswith("tcp://127.0.0.1:")


def test_compare_spreads_its_runs_with_a_users_own_constraint(local, here):
    Path("mine").mkdir()
    Path("mine/my_constraints.py").write_text(OWN_CONSTRAINT)
    Path("mine/rules.py").write_text(OWN_RULE)
    plan = wp.generate("blocks", wards=4, rooms=4, rules="mine/rules.py")
    assert outcome(wp.solve(plan, "agc", cluster=local)) == outcome(wp.solve(plan, "agc"))
    how = {"seeds": [0, 1], "options": {"rounds": 30}}
    spread = wp.compare(plan, "agc,sm-agc,qrdsa", cluster=local, **how)
    at_home = wp.compare(plan, "agc,sm-agc,qrdsa", **how)
    assert [(x.gap, x.error) for x in spread.results] == [(x.gap, x.error) for x in at_home.results]
    assert spread.proven
    assert spread.results[0].result[plan.holder] == at_home.results[0].result[plan.holder]


@pytest.fixture
def started(here):
    """A scheduler and two named workers, started as a user would."""

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        processes = {"scheduler": start("scheduler", "--port", "0", "--scheduler-file", "s.json")}
        for name in "north", "south":
            processes[name] = start(
                "worker", "--scheduler-file", "s.json", "--name", name, "--no-nanny"
            )
        for _ in range(600):
            if Path("s.json").exists() and Path("s.json").read_text().endswith("}"):
                break
            time.sleep(0.1)
        address = json.loads(Path("s.json").read_text())["address"]
        with wp.Cluster(address) as cluster:
            cluster.client.wait_for_workers(2, timeout=60)
        yield address, processes


def test_a_killed_worker_loses_nothing_and_a_lost_scheduler_leaves_the_best(started, monkeypatch):
    address, processes = started
    wp.save(plan := wp.generate("blocks", wards=4, rooms=4), "plan.yaml")
    simulated = wp.solve(plan, "sm-agc")
    command = "solve", "plan.yaml", "--method", "sm-agc", "--cluster", address

    assert "Did you mean 'north'" in run(*command, "--place", "W1=nort").stderr
    assert "no agent 'W9'" in run(*command, "--place", "W9=north").stderr
    with monkeypatch.context() as patch, wp.Cluster(address, place={"W1": "north"}) as cluster:
        knows = {}

        def look_and_kill():
            knows.update(cluster.client.run(
                lambda dask_worker: (dask_worker.name, [n for x in dask_worker.data.values()
                                                        for n in getattr(x, "known", ())])
            ).values())  # fmt: skip
            processes["south"].send_signal(signal.SIGKILL)

        at_round(patch, 6, look_and_kill)
        assert outcome(wp.solve(plan, "sm-agc", cluster=cluster)) == outcome(simulated)
        assert "W1" in knows["north"]
        assert "W1" not in knows["south"]

    at_round(monkeypatch, 10, processes["scheduler"].kill)
    result = run(*command, "--out", "best.json")
    assert result.exit_code == 0
    assert f"The connection to the Dask scheduler at {address} was lost" in result.stderr
    best = answer("check", "plan.yaml", "best.json")["objective"]
    assert best == max(x for rounds, _, x in simulated.stats["trace"] if rounds <= 10)


def test_a_method_with_no_agents_refuses_a_cluster():
    with pytest.raises(wp.MethodError, match="no agents"):
        wp.solve(wp.generate("blocks"), "cpsat", cluster="local")


def test_a_users_method_runs_on_the_workers(local, here):
    Path("mine.py").write_text(
        "import os\nimport wardplan as wp\nmodel = wp.Model()\nx = model.integer('x', 0, 10**9)\n"
        "model.minimize(x)\ndef where(problem):\n    return {x: os.getpid()}\n"
    )
    [found] = wp.compare(wp.load("mine.py"), ["mine.py:where"], cluster=local).results
    assert found.objective in local.client.run(os.getpid).values()
