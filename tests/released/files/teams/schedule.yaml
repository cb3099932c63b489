wardplan: 1
problem: teams
result:
  status: feasible
  sense: min
  objective: 240
  levels: [240, -360, 1930, 2490]
  bound: null
  seconds: 0.019
  method: dispatch
  costs: {Overtime: 0, Shift wishes: 240, Doctors without a team: 0, Team utility: -360, Unplaced treatments: 1000, Late treatments: 900, Patients' and doctors' wishes: 30, Preferred times: 0, Room minutes: 2490}
  curve:
  - [0.016, 240]
schedule:
- {person: Se1, day: '2027-03-01', shift: L, team: 1}
- {person: Se2, day: '2027-03-01', shift: E, team: 1}
- {person: Se3, day: '2027-03-01', shift: N, team: 1}
- {person: As1, day: '2027-03-01', shift: L, team: 1}
- {person: As2, day: '2027-03-01', shift: E, team: 1}
- {person: As3, day: '2027-03-01', shift: E, team: 2}
- {person: As4, day: '2027-03-01', shift: L, team: 2}
- {person: As5, day: '2027-03-01', shift: N, team: 1}
- {person: As6, day: '2027-03-01', shift: N, team: 2}
- {person: An1, day: '2027-03-01', shift: L, team: 1}
- {person: An2, day: '2027-03-01', shift: E, team: 2}
- {person: An3, day: '2027-03-01', shift: L, team: 2}
- {person: An5, day: '2027-03-01', shift: E, team: 1}
- {person: An7, day: '2027-03-01', shift: N, team: 1}
- {person: An9, day: '2027-03-01', shift: N, team: 2}
- {person: Nu1, day: '2027-03-01', shift: E}
- {person: Nu2, day: '2027-03-01', shift: L, team: 2}
- {person: Nu3, day: '2027-03-01', shift: L, team: 1}
- {person: Nu4, day: '2027-03-01', shift: E, team: 1}
- {person: Nu5, day: '2027-03-01', shift: E, team: 2}
- {person: Nu7, day: '2027-03-01', shift: N, team: 1}
- {person: Nu9, day: '2027-03-01', shift: N, team: 2}
- {person: Nu10, day: '2027-03-01', shift: L}
- {person: Nu16, day: '2027-03-01', shift: N}
- {treatment: T1, day: '2027-03-01', shift: E, team: 2, start: '2027-03-01T07:30', end: '2027-03-01T08:15', room: R2}
- {treatment: T2, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T07:30', end: '2027-03-01T08:30', room: R1}
- {treatment: T3, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T06:00', end: '2027-03-01T06:30', room: R1}
- {treatment: T4, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T11:30', end: '2027-03-01T11:45', room: R1}
- {treatment: T5, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T12:45', end: '2027-03-01T13:45', room: R1}
- {treatment: T6, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T09:45', end: '2027-03-01T10:15', room: R1}
- {treatment: T7, day: '2027-03-01', shift: E, team: 2, start: '2027-03-01T06:00', end: '2027-03-01T06:30', room: R2}
- {treatment: T8, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T09:30', end: '2027-03-01T09:45', room: R1}
- {treatment: T9, day: '2027-03-01', shift: E, team: 2, start: '2027-03-01T09:15', end: '2027-03-01T09:45', room: R2}
- {treatment: T10, day: '2027-03-01', shift: E, team: 2, start: '2027-03-01T11:30', end: '2027-03-01T11:45', room: R2}
- {treatment: T11, day: '2027-03-01', shift: E, team: 2, start: '2027-03-01T10:45', end: '2027-03-01T11:30', room: R1}
- {treatment: T12, day: '2027-03-01', shift: E, team: 1, start: '2027-03-01T10:15', end: '2027-03-01T10:30', room: R1}
- {treatment: T13, day: '2027-03-01', shift: L, team: 2, start: '2027-03-01T21:00', end: '2027-03-01T22:00', room: R1}
- {treatment: T14, day: '2027-03-01', shift: L, team: 1, start: '2027-03-01T19:30', end: '2027-03-01T20:00', room: R1}
- {treatment: T15, day: '2027-03-01', shift: L}
- {treatment: T16, day: '2027-03-01', shift: L, team: 1, start: '2027-03-01T21:00', end: '2027-03-01T21:45', room: R2}
- {treatment: T17, day: '2027-03-01', shift: L, team: 1, start: '2027-03-01T15:45', end: '2027-03-01T16:15', room: R2}
- {treatment: T18, day: '2027-03-01', shift: L, team: 1, start: '2027-03-01T17:15', end: '2027-03-01T18:00', room: R1}
- {treatment: T19, day: '2027-03-01', shift: L, team: 2, start: '2027-03-01T15:45', end: '2027-03-01T16:45', room: R1}
- {treatment: T20, day: '2027-03-01', shift: L, team: 2, start: '2027-03-01T14:00', end: '2027-03-01T14:45', room: R1}
- {treatment: T21, day: '2027-03-01', shift: L, team: 1, start: '2027-03-01T19:00', end: '2027-03-01T19:30', room: R1}
- {treatment: T22, day: '2027-03-01', shift: L, team: 1, start: '2027-03-01T14:00', end: '2027-03-01T14:45', room: R2}
- {treatment: T23, day: '2027-03-01', shift: L, team: 2, start: '2027-03-01T19:00', end: '2027-03-01T20:00', room: R2}
- {treatment: T24, day: '2027-03-01', shift: L, team: 2, start: '2027-03-01T17:45', end: '2027-03-01T18:00', room: R2}
- {treatment: T25, day: '2027-03-01', shift: N, team: 2, start: '2027-03-01T22:00', end: '2027-03-01T22:15', room: R1}
- {treatment: T26, day: '2027-03-01', shift: N, team: 1, start: '2027-03-01T23:45', end: '2027-03-02T00:30', room: R1}
- {treatment: T27, day: '2027-03-01', shift: N, team: 1, start: '2027-03-01T22:00', end: '2027-03-01T22:45', room: R2}
- {treatment: T28, day: '2027-03-01', shift: N, team: 2, start: '2027-03-02T00:30', end: '2027-03-02T01:00', room: R1}
- {treatment: T29, day: '2027-03-01', shift: N, team: 1, start: '2027-03-02T02:00', end: '2027-03-02T02:30', room: R2}
- {treatment: T30, day: '2027-03-01', shift: N, team: 2, start: '2027-03-02T00:00', end: '2027-03-02T00:30', room: R2}
- {treatment: T31, day: '2027-03-01', shift: N, team: 2, start: '2027-03-01T22:15', end: '2027-03-01T23:00', room: R1}
- {treatment: T32, day: '2027-03-01', shift: N, team: 2, start: '2027-03-02T02:00', end: '2027-03-02T03:00', room: R1}
- {treatment: T33, day: '2027-03-01', shift: N, team: 1, start: '2027-03-02T01:30', end: '2027-03-02T02:00', room: R1}
- {treatment: T34, day: '2027-03-01', shift: N, team: 1, start: '2027-03-02T03:45', end: '2027-03-02T04:00', room: R1}
- {treatment: T35, day: '2027-03-01', shift: N, team: 1, start: '2027-03-02T05:00', end: '2027-03-02T05:45', room: R1}
- {treatment: T36, day: '2027-03-01', shift: N, team: 1, start: '2027-03-02T03:30', end: '2027-03-02T03:45', room: R1}
