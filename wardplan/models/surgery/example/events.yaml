# wardplan repair surgery.yaml SCHEDULE --events events.yaml
wardplan: 1
problem: surgery
now: 2027-03-01 09:20
events:
  - {event: emergency, id: P10, ward: General, type: appendix, within_minutes: 120}
