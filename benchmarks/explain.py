"""How long `explain` takes on one conflict planted in a ward of 30 nurses and 4 weeks.

The baseline is CP-SAT's bare proof that there is no roster, which names nothing.
"""

import tempfile
from pathlib import Path

from common import command, header, row

import wardplan
from wardplan.models.roster import Cover, Leave, Request, Workload


def seniors_on_leave(roster):
    away = roster.staff("senior")[2:]
    roster.add(Leave(people=away, days="2027-03-10"))


def clashing_requests(roster):
    roster.add(Request(people="N15", days="2027-03-09..2027-03-11", shifts="N"))


def night_before_a_pin(roster):
    roster.pin("N20", "2027-03-17", "E")
    roster.add(Cover(name="Night mentor", people="N20", days="2027-03-16", shifts="N", min=1))


def too_few_senior_shifts(roster):
    week = "2027-03-08..2027-03-14"
    roster.add(Workload(name="Training week", people="senior", days=week, max=2))


def main():
    header("planted", "members", "minimal", "fixes", "explain s", "bare proof s")
    for plant in seniors_on_leave, clashing_requests, night_before_a_pin, too_few_senior_shifts:
        roster = wardplan.generate("ward", staff=30, days=28)
        plant(roster)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "ward.json"
            wardplan.save(roster, path)
            run = command("explain", path)
        proof = wardplan.solve(roster, "cpsat")
        found = len(run.answer["conflict"]), run.answer["minimal"], len(run.answer["fixes"])
        row(plant.__name__.replace("_", " "), *found, run.seconds, proof.seconds)


if __name__ == "__main__":
    main()
