# wardplan repair transport.yaml SCHEDULE --events events.yaml
wardplan: 1
problem: transport
now: 2027-03-03 06:00
events:
  - {event: absence, ward: Oak, person: Lou, days: 2027-03-03..2027-03-04}
