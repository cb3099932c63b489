# wardplan repair teams.yaml SCHEDULE --events events.yaml
wardplan: 1
problem: teams
now: 2027-03-01 09:00
events:
  - {event: urgent, id: T8, minutes: 60, kind: general, needs_senior: true}
