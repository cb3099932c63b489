"""Larch Ward's own rules: `wardplan solve ward.yaml --rules rules.py`."""

from wardplan import rule


@rule("Liam and Mei never share a shift")
def apart(roster):
    for day in roster.days:
        for shift in roster.shifts:
            yield roster.works("N12", day, shift) + roster.works("N13", day, shift) <= 1


@rule("A new starter has two seniors on the shift", weight=2)
def supported(roster):
    for person in roster.staff("new"):
        for day in roster.days:
            for shift in "E", "L":
                seniors = roster.on_duty(day, shift, people="senior")
                supported = roster.works(person, day, shift).implies(seniors >= 2)
                yield supported.at(person=person, day=day, shift=shift)
