"""The packaged ward with its own rules, renamed and reordered staff, and moves per second."""

import random
import tempfile

from common import DATA, header, row, run_parts

import wardplan
from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.search import Search


def instance(number):
    return wardplan.load(DATA / "rostering" / "instances" / f"Instance{number}.txt")


def ward(args):
    with tempfile.TemporaryDirectory() as folder:
        rules, data = wardplan.example("ward", folder)
        roster = wardplan.load(data, rules)
    header("method", "status", "cost", "s")
    for method in "auto", "cpsat":
        result = wardplan.solve(roster, method, time_limit=args.time_limit)
        row(method, result.status, result.objective, result.seconds)


def renamed(args):
    header("instance", "staff", "status", "cost", "s")
    for number in 10, 12:
        roster = instance(number)
        order = random.Random(number).sample(roster.people, len(roster.people))
        names = {person.id: f"nurse-{i}" for i, person in enumerate(order)}
        rules = [
            rule.model_copy(update={"people": rule.people and tuple(map(names.get, rule.people))})
            for rule in roster.data.rules
        ]
        other = roster.with_data(staff=[{"id": name} for name in names.values()], rules=rules)
        for label, problem in ("as given", roster), ("renamed, reordered", other):
            result = wardplan.solve(problem, time_limit=args.time_limit)
            row(number, label, result.status, result.objective, result.seconds)


def moves(args):
    """One worker, beside the checker's incremental scoring of one changed value."""
    header("model", "annealing moves a second", "checker's a second")
    for name, problem in ("Instance8", instance(8)), ("clinic", wardplan.generate("clinic")):
        search = Search.of(problem.model, 600, problem=problem)
        Annealer(search).cool(search, search.start_values(), 2)
        scored, started, count = search.findings.best, search.elapsed, 0
        while search.elapsed < started + 0.5:
            values = scored.values.copy()
            values[count % len(values)] = not values[count % len(values)]
            scored, count = search.scorer.score(values, scored), count + 1
        row(name, round(search.findings.stats["moves"] / 2, -4), round(2 * count, -1))


if __name__ == "__main__":
    run_parts(__doc__, [ward, renamed, moves])
