wardplan: 1
problem: surgery
start: '2027-03-01'
open:
- {start: '08:00', end: '15:00'}
turnover_minutes: 15
recovery_beds: 2
rooms:
- {id: R1, types: [T2, T3, T5, T6, T8]}
- {id: R2, types: [T1, T3, T5, T7, T8]}
blocks:
- {room: R1, day: '2027-03-01', ward: W1}
- {room: R2, day: '2027-03-01', ward: W2}
types:
- {id: T1, minutes: 360, complexity: 3, value: 14, equipment: [Q2], recovery_minutes: 60}
- {id: T2, minutes: 360, complexity: 5, value: 14, anaesthetist: expert, equipment: [Q1], recovery_minutes: 90}
- {id: T3, minutes: 30, urgency: 4, complexity: 4, value: 7, anaesthetist: expert, recovery_minutes: 75}
- {id: T4, minutes: 75, urgency: 3, complexity: 3, value: 2, equipment: [Q2], recovery_minutes: 60}
- {id: T5, minutes: 375, urgency: 4, complexity: 3, value: 3, equipment: [Q2], recovery_minutes: 60}
- {id: T6, minutes: 135, urgency: 2, complexity: 3, value: 4, equipment: [Q3], recovery_minutes: 60}
- {id: T7, minutes: 75, urgency: 4, value: 44, equipment: [Q2], recovery_minutes: 30}
- {id: T8, minutes: 300, urgency: 4, complexity: 5, value: 10, anaesthetist: expert, recovery_minutes: 90}
equipment:
- {id: Q1, units: 2}
- {id: Q2, units: 1}
- {id: Q3, units: 1}
surgeons:
- {id: W1-S1, ward: W1, skills: {T5: 3, T1: 3}}
- {id: W2-S1, ward: W2, skills: {T3: 2, T6: 3, T7: 2}}
- {id: W2-S2, ward: W2, skills: {T7: 1}}
- {id: W2-S3, ward: W2, skills: {T8: 2}}
- {id: W2-S4, ward: W2, skills: {T2: 3, T3: 1, T4: 1, T6: 3, T7: 1, T8: 1}}
- {id: W2-S5, ward: W2, skills: {T6: 1, T7: 1}}
- {id: W2-S6, ward: W2, skills: {T2: 2, T6: 3, T7: 2}}
- {id: W2-S7, ward: W2, skills: {T2: 2, T3: 1, T4: 3, T6: 2, T7: 2, T8: 3}}
- {id: W2-S8, ward: W2, skills: {T3: 1, T4: 1}}
- {id: W2-S9, ward: W2, skills: {T7: 3}}
- {id: W2-S10, ward: W2, skills: {T2: 3, T6: 1, T7: 1}}
- {id: W2-S11, ward: W2, skills: {T2: 3, T3: 3}}
- {id: W2-S12, ward: W2, skills: {T2: 1, T4: 3, T6: 3, T7: 2, T8: 3}}
- {id: W2-S13, ward: W2, skills: {T4: 1, T6: 2, T8: 3}}
- {id: W2-S14, ward: W2, skills: {T6: 3}}
nurses:
- {id: N1, days: [], scrub: [T2, T3], circulating: [T2]}
- {id: N2, days: [], scrub: [T2, T3, T8], circulating: [T2, T3, T8]}
- {id: N3, days: [], scrub: [T1, T3, T8], circulating: [T1]}
- {id: N4, scrub: [T2, T3, T7], circulating: [T2, T3, T7]}
- {id: N5, scrub: [T1, T2, T3, T6, T8], circulating: [T6]}
- {id: N6, scrub: [T3, T5, T8], circulating: [T3, T5, T8]}
- {id: N7, scrub: [T3, T7, T8], circulating: [T7]}
- {id: N8, days: [], scrub: [T1, T2, T3, T4, T5, T7, T8], circulating: [T3]}
anaesthetists:
- {id: A1, rank: senior}
- {id: A2}
- {id: A3, rank: intern, types: [T1]}
- {id: A4}
- {id: A5, rank: intern, types: [T5, T3]}
- {id: A6}
- {id: A7, rank: intern, types: [T1, T2, T4, T6, T7]}
- {id: A8, rank: senior}
requests:
- {id: P1, type: T3, ward: W2, referred: '2026-12-14', cancellations: 9}
- {id: P2, type: T4, ward: W2, referred: '2026-08-10', cancellations: 8}
- {id: P3, type: T5, ward: W1, surgeon: W1-S1, referred: '2027-01-01', cancellations: 7}
- {id: P4, type: T1, ward: W1, referred: '2026-09-24', cancellations: 2}
- {id: P5, type: T5, ward: W1, surgeon: W1-S1, referred: '2026-08-06', cancellations: 5}
- {id: P6, type: T6, ward: W2, referred: '2027-01-04', cancellations: 1}
- {id: P7, type: T6, ward: W2, referred: '2026-09-09', cancellations: 5}
- {id: P8, type: T5, ward: W1, surgeon: W1-S1, referred: '2026-12-31', cancellations: 7}
- {id: P9, type: T2, ward: W2, referred: '2026-09-27', cancellations: 5}
- {id: P10, type: T1, ward: W1, referred: '2026-04-14', cancellations: 9}
- {id: P11, type: T8, ward: W2, referred: '2027-01-15', cancellations: 1}
- {id: P12, type: T1, ward: W1, referred: '2026-11-07'}
