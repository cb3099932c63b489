wardplan: 1
problem: surgery
result:
  status: feasible
  sense: max
  objective: 210
  levels: [210]
  bound: null
  seconds: 0.18
  method: qrdsa
  costs: {Urgency: 80, Complexity: 36, Waiting time: 17, Cancellations: 30, Hospital value: 17, Surgeon's expertise: 30}
  curve:
  - [0.041, 0]
  - [0.046, 210]
schedule:
- {request: P11, room: R2, start: '2027-03-01T08:00', end: '2027-03-01T13:00', surgeon: W2-S13, scrub: N7, circulating: N6, anaesthetist: A4}
- {request: P1, room: R2, start: '2027-03-01T14:30', end: '2027-03-01T15:00', surgeon: W2-S11, scrub: N7, circulating: N6, anaesthetist: A4}
