# wardplan repair admissions.yaml SCHEDULE --events events.yaml
wardplan: 1
problem: admissions
now: 2027-03-03
events:
  - {event: overrun, patient: A1, days: 1}
  - {event: urgent, id: U1, gender: M, age_group: adult, stay_days: 2, surgeon: Adler, minutes: 90}
