"""Birch Imaging's own rules: `wardplan solve clinic.yaml --rules rules.py`."""

from wardplan import rule


@rule("Bloods by nine")
def fasting(clinic):
    for visit in clinic.appointments(types="bloods"):
        yield visit.booked.implies(visit.start <= clinic.minute("2027-03-01 09:00"))
