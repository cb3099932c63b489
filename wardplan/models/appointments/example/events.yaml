# wardplan repair clinic.yaml SCHEDULE --events events.yaml
wardplan: 1
problem: appointments
now: 2027-03-01 09:10
events:
  - {event: emergency, id: Jones, appointments: [ct], within_minutes: 90}
