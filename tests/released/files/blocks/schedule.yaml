wardplan: 1
problem: blocks
result:
  status: feasible
  sense: max
  objective: 249
  levels: [249]
  bound: null
  seconds: 0.077
  method: sm-agc
  costs: {Preferences: 249, Shortfall: 0}
  curve:
  - [0.05, 14]
  - [0.053, 54]
  - [0.056, 92]
  - [0.057, 127]
  - [0.059, 160]
  - [0.061, 192]
  - [0.064, 220]
  - [0.066, 231]
  - [0.067, 237]
  - [0.069, 242]
  - [0.071, 246]
  - [0.073, 249]
schedule:
- {room: R1, day: '2027-03-01', ward: W1}
- {room: R1, day: '2027-03-02', ward: W3}
- {room: R1, day: '2027-03-03', ward: W1}
- {room: R1, day: '2027-03-04', ward: W1}
- {room: R1, day: '2027-03-05', ward: W1}
- {room: R2, day: '2027-03-01', ward: W3}
- {room: R2, day: '2027-03-02', ward: W3}
- {room: R2, day: '2027-03-03', ward: W2}
- {room: R2, day: '2027-03-04', ward: W3}
- {room: R2, day: '2027-03-05', ward: W3}
- {room: R3, day: '2027-03-01', ward: W2}
- {room: R3, day: '2027-03-02', ward: W2}
- {room: R3, day: '2027-03-03', ward: W2}
- {room: R3, day: '2027-03-04', ward: W2}
- {room: R3, day: '2027-03-05', ward: W2}
- {room: R4, day: '2027-03-01', ward: W3}
- {room: R4, day: '2027-03-02', ward: W3}
- {room: R4, day: '2027-03-03', ward: W1}
- {room: R4, day: '2027-03-04', ward: W1}
- {room: R4, day: '2027-03-05', ward: W3}
