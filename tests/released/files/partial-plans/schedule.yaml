wardplan: 1
problem: appointments
result:
  status: feasible
  sense: min
  objective: 18
  levels: [18]
  bound: null
  seconds: 0.006
  method: fcfs
  costs: {Completion time: 18}
  curve:
  - [0.004, 18]
schedule:
- {patient: P1, appointment: R3, workplace: R3, start: 0, end: 1}
- {patient: P1, appointment: R7, workplace: R7, start: 1, end: 2}
- {patient: P1, appointment: R8, workplace: R8, start: 2, end: 3}
- {patient: P2, appointment: R3, workplace: R3, start: 1, end: 2}
- {patient: P2, appointment: R8, workplace: R8, start: 0, end: 1}
- {patient: P3, appointment: R5, workplace: R5, start: 0, end: 1}
- {patient: P3, appointment: R7, workplace: R7, start: 2, end: 3}
- {patient: P4, appointment: R7, workplace: R7, start: 0, end: 1}
- {patient: P5, appointment: R4, workplace: R4, start: 0, end: 1}
- {patient: P5, appointment: R7, workplace: R7, start: 3, end: 4}
- {patient: P5, appointment: R8, workplace: R8, start: 1, end: 2}
- {patient: P6, appointment: R7, workplace: R7, start: 4, end: 5}
- {patient: P6, appointment: R8, workplace: R8, start: 3, end: 4}
