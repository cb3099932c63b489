wardplan: 1
problem: transport
result:
  status: feasible
  sense: min
  objective: 6470
  levels: [6470]
  bound: null
  seconds: 0.1
  method: wards-alone
  costs: {Uniform load: 0, Fair nights: 0, Spread nights: 0, Preferences: 170, Fares: 700, Given-up seats: 5600}
  curve:
  - [0.09, 6470]
  vehicles:
  - day: '2027-03-01'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N05, W2/N07]
  - day: '2027-03-01'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N05, W2/N07]
  - day: '2027-03-01'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-b]
    passengers: [W1/N09, W2/N04]
  - day: '2027-03-01'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-b]
    passengers: [W1/N09, W2/N04]
  - day: '2027-03-02'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W2/N05]
  - day: '2027-03-02'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W2/N05]
  - day: '2027-03-02'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-d]
    passengers: [W1/N08, W2/N08]
  - day: '2027-03-02'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-d]
    passengers: [W1/N08, W2/N08]
  - day: '2027-03-03'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W2/N07]
  - day: '2027-03-03'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W2/N07]
  - day: '2027-03-03'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N07, W2/N05]
  - day: '2027-03-03'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N07, W2/N05]
  - day: '2027-03-04'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-b]
    passengers: [W1/N03, W2/N03]
  - day: '2027-03-04'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-b]
    passengers: [W1/N03, W2/N03]
  - day: '2027-03-04'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W2/N02]
  - day: '2027-03-04'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W2/N02]
  - day: '2027-03-05'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N05, W2/N04]
  - day: '2027-03-05'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N05, W2/N04]
  - day: '2027-03-05'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N04, W2/N01]
  - day: '2027-03-05'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-c]
    passengers: [W1/N04, W2/N01]
  - day: '2027-03-06'
    shift: E
    run: pick-up
    line: L1
    vehicle: 1
    type: taxi
    towns: [L1-a, L1-b, L1-d]
    passengers: [W1/N08, W1/N09, W2/N06, W2/N07]
  - day: '2027-03-06'
    shift: E
    run: home
    line: L1
    vehicle: 1
    type: taxi
    towns: [L1-a, L1-b, L1-d]
    passengers: [W1/N08, W1/N09, W2/N06, W2/N07]
  - day: '2027-03-06'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N07, W2/N08]
  - day: '2027-03-06'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N07, W2/N08]
  - day: '2027-03-06'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-b]
    passengers: [W1/N06, W2/N09]
  - day: '2027-03-06'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-b]
    passengers: [W1/N06, W2/N09]
  - day: '2027-03-07'
    shift: E
    run: pick-up
    line: L1
    vehicle: 1
    type: taxi
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W1/N03, W2/N01, W2/N07]
  - day: '2027-03-07'
    shift: E
    run: home
    line: L1
    vehicle: 1
    type: taxi
    towns: [L1-a, L1-c]
    passengers: [W1/N01, W1/N03, W2/N01, W2/N07]
  - day: '2027-03-07'
    shift: L
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N02, W2/N05]
  - day: '2027-03-07'
    shift: L
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a]
    passengers: [W1/N02, W2/N05]
  - day: '2027-03-07'
    shift: N
    run: pick-up
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-b]
    passengers: [W1/N05, W2/N03]
  - day: '2027-03-07'
    shift: N
    run: home
    line: L1
    vehicle: null
    type: null
    towns: [L1-a, L1-b]
    passengers: [W1/N05, W2/N03]
schedule:
- {person: N01, day: '2027-03-02', shift: L, task: care, ward: W1, line: L1}
- {person: N01, day: '2027-03-03', shift: L, task: care, ward: W1, line: L1}
- {person: N01, day: '2027-03-04', shift: N, task: care, ward: W1, line: L1}
- {person: N01, day: '2027-03-07', shift: E, task: care, ward: W1, line: L1, pick_up: 1, home: 1}
- {person: N02, day: '2027-03-04', shift: E, task: care, ward: W1}
- {person: N02, day: '2027-03-07', shift: L, task: care, ward: W1, line: L1}
- {person: N03, day: '2027-03-03', shift: E, task: support, ward: W1}
- {person: N03, day: '2027-03-04', shift: L, task: care, ward: W1, line: L1}
- {person: N03, day: '2027-03-07', shift: E, task: support, ward: W1, line: L1, pick_up: 1, home: 1}
- {person: N04, day: '2027-03-02', shift: E, task: care, ward: W1}
- {person: N04, day: '2027-03-05', shift: N, task: care, ward: W1, line: L1}
- {person: N05, day: '2027-03-01', shift: L, task: care, ward: W1, line: L1}
- {person: N05, day: '2027-03-05', shift: L, task: care, ward: W1, line: L1}
- {person: N05, day: '2027-03-07', shift: N, task: care, ward: W1, line: L1}
- {person: N06, day: '2027-03-01', shift: E, task: support, ward: W1}
- {person: N06, day: '2027-03-03', shift: E, task: care, ward: W1}
- {person: N06, day: '2027-03-05', shift: E, task: support, ward: W1}
- {person: N06, day: '2027-03-06', shift: N, task: care, ward: W1, line: L1}
- {person: N07, day: '2027-03-01', shift: E, task: care, ward: W1}
- {person: N07, day: '2027-03-03', shift: N, task: care, ward: W1, line: L1}
- {person: N07, day: '2027-03-06', shift: L, task: care, ward: W1, line: L1}
- {person: N08, day: '2027-03-02', shift: N, task: care, ward: W1, line: L1}
- {person: N08, day: '2027-03-06', shift: E, task: care, ward: W1, line: L1, pick_up: 1, home: 1}
- {person: N09, day: '2027-03-01', shift: N, task: care, ward: W1, line: L1}
- {person: N09, day: '2027-03-04', shift: E, task: support, ward: W1}
- {person: N09, day: '2027-03-05', shift: E, task: care, ward: W1}
- {person: N09, day: '2027-03-06', shift: E, task: support, ward: W1, line: L1, pick_up: 1, home: 1}
- {person: N10, day: '2027-03-02', shift: E, task: support, ward: W1}
- {person: N01, day: '2027-03-04', shift: E, task: support, ward: W2}
- {person: N01, day: '2027-03-05', shift: N, task: care, ward: W2, line: L1}
- {person: N01, day: '2027-03-07', shift: E, task: support, ward: W2, line: L1, pick_up: 1, home: 1}
- {person: N02, day: '2027-03-01', shift: E, task: care, ward: W2}
- {person: N02, day: '2027-03-02', shift: E, task: support, ward: W2}
- {person: N02, day: '2027-03-04', shift: N, task: care, ward: W2, line: L1}
- {person: N03, day: '2027-03-02', shift: E, task: care, ward: W2}
- {person: N03, day: '2027-03-03', shift: E, task: care, ward: W2}
- {person: N03, day: '2027-03-04', shift: L, task: care, ward: W2, line: L1}
- {person: N03, day: '2027-03-07', shift: N, task: care, ward: W2, line: L1}
- {person: N04, day: '2027-03-01', shift: N, task: care, ward: W2, line: L1}
- {person: N04, day: '2027-03-05', shift: L, task: care, ward: W2, line: L1}
- {person: N05, day: '2027-03-02', shift: L, task: care, ward: W2, line: L1}
- {person: N05, day: '2027-03-03', shift: N, task: care, ward: W2, line: L1}
- {person: N05, day: '2027-03-05', shift: E, task: care, ward: W2}
- {person: N05, day: '2027-03-07', shift: L, task: care, ward: W2, line: L1}
- {person: N06, day: '2027-03-01', shift: E, task: support, ward: W2}
- {person: N06, day: '2027-03-06', shift: E, task: care, ward: W2, line: L1, pick_up: 1, home: 1}
- {person: N07, day: '2027-03-01', shift: L, task: care, ward: W2, line: L1}
- {person: N07, day: '2027-03-03', shift: L, task: care, ward: W2, line: L1}
- {person: N07, day: '2027-03-06', shift: E, task: support, ward: W2, line: L1, pick_up: 1, home: 1}
- {person: N07, day: '2027-03-07', shift: E, task: care, ward: W2, line: L1, pick_up: 1, home: 1}
- {person: N08, day: '2027-03-02', shift: N, task: care, ward: W2, line: L1}
- {person: N08, day: '2027-03-06', shift: L, task: care, ward: W2, line: L1}
- {person: N09, day: '2027-03-04', shift: E, task: care, ward: W2}
- {person: N09, day: '2027-03-05', shift: E, task: support, ward: W2}
- {person: N09, day: '2027-03-06', shift: N, task: care, ward: W2, line: L1}
- {person: N10, day: '2027-03-03', shift: E, task: support, ward: W2}
