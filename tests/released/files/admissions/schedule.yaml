wardplan: 1
problem: admissions
result:
  status: optimal
  sense: min
  objective: 400
  levels: [400]
  bound: 400
  seconds: 0.139
  method: cpsat
  costs: {Room age mix: 10, Room skill level: 0, Continuity of care: 30, Excessive workload: 0, Open theatres: 60, Surgeon transfer: 0, Patient delay: 0, Unscheduled patients: 300}
  curve:
  - [0.005, 1803]
  - [0.123, 1546]
  - [0.129, 994]
  - [0.136, 400]
schedule:
- {patient: P0, day: 1, room: R0, theatre: T0}
- {patient: P1, day: 0, room: R1, theatre: T0}
- {patient: P2, day: 1, room: R0, theatre: T0}
- {patient: P3}
- {patient: P4, day: 0, room: R1, theatre: T0}
- {patient: P5, day: 0, room: R0, theatre: T0}
- {nurse: N0e1, day: 0, shift: early, room: R0}
- {nurse: N0l1, day: 0, shift: late, room: R0}
- {nurse: N0n1, day: 0, shift: night, room: R0}
- {nurse: N0e1, day: 1, shift: early, room: R0}
- {nurse: N0l1, day: 1, shift: late, room: R0}
- {nurse: N0n1, day: 1, shift: night, room: R0}
- {nurse: N0e0, day: 2, shift: early, room: R0}
- {nurse: N0l0, day: 2, shift: late, room: R0}
- {nurse: N0n0, day: 2, shift: night, room: R0}
- {nurse: N0e1, day: 0, shift: early, room: R1}
- {nurse: N0l1, day: 0, shift: late, room: R1}
- {nurse: N0n1, day: 0, shift: night, room: R1}
- {nurse: N0e1, day: 1, shift: early, room: R1}
- {nurse: N0l1, day: 1, shift: late, room: R1}
- {nurse: N0n1, day: 1, shift: night, room: R1}
- {nurse: N0e0, day: 2, shift: early, room: R1}
- {nurse: N0l0, day: 2, shift: late, room: R1}
- {nurse: N0n0, day: 2, shift: night, room: R1}
