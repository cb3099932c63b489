# One day in two theatres, with staff and equipment, and an emergency to fit in.
wardplan: 1
problem: surgery
name: Main theatres
start: 2027-03-01
timezone: Europe/London
open: {start: "08:00", end: "14:00"}
overtime_minutes: 60
turnover_minutes: 15
recovery_beds: 2

rooms: [{id: T1}, {id: T2}, {id: T3}]
# Or the name of a file that `wardplan solve blocks.yaml --out` wrote.
blocks:
  - {room: T1, day: 2027-03-01, ward: General}
  - {room: T3, day: 2027-03-01, ward: Ortho}

equipment: [{id: c-arm, units: 1}]
types:
  - {id: hernia, minutes: 60, urgency: 2, complexity: 1, recovery_minutes: 45}
  - {id: gallbladder, minutes: 105, urgency: 3, complexity: 3, equipment: c-arm, recovery_minutes: 60}
  - {id: appendix, minutes: 60, urgency: 6, complexity: 2, recovery_minutes: 60}
  - {id: hip, minutes: 150, urgency: 3, complexity: 4, anaesthetist: expert, recovery_minutes: 90}
  - {id: wrist, minutes: 75, urgency: 4, complexity: 2, equipment: c-arm, recovery_minutes: 30}

surgeons:
  - {id: Mr Shah, ward: General, skills: {hernia: 3, gallbladder: 3, appendix: 3}}
  - {id: Dr Lee, ward: General, skills: {hernia: 2, appendix: 2}}
  - {id: Ms Park, ward: Ortho, skills: {hip: 3, wrist: 3}}
nurses: [{id: Ada}, {id: Ben}, {id: Cal, circulating: hernia}, {id: Dee, scrub: not hip}, {id: Eve}]
anaesthetists: [{id: Dr Fox, rank: senior}, {id: Dr Gray, rank: intern}]

requests:
  - {id: P1, ward: General, type: gallbladder, referred: 2026-11-02, cancellations: 1}
  - {id: P2, ward: General, type: hernia, referred: 2026-12-14, tags: child}
  - {id: P3, ward: General, type: hernia, referred: 2027-01-11, surgeon: Dr Lee, tags: infected}
  - {id: P4, ward: General, type: gallbladder, referred: 2027-02-01}
  - {id: P5, ward: General, type: gallbladder, referred: 2027-02-15}
  - {id: P6, ward: Ortho, type: hip, referred: 2026-09-07}
  - {id: P7, ward: Ortho, type: hip, referred: 2027-01-04}
  - {id: P8, ward: Ortho, type: wrist, referred: 2027-02-22, required: true}
  - {id: P9, ward: Ortho, type: wrist, referred: 2027-02-24}

rules:
  - {rule: times, name: Children first, requests: child, within: {start: "08:00", end: "10:00"}}
  - {rule: last_in_room, requests: infected}
