"""A rule of one ward: `wardplan solve transport.yaml --rules rules.py`."""

from wardplan import rule


@rule("Ana and Bo never share a shift")
def apart(hospital):
    elm = hospital.ward("Elm")
    for day in elm.days:
        for shift in elm.shifts:
            yield elm.works("Ana", day, shift) + elm.works("Bo", day, shift) <= 1
