wardplan: 1
problem: roster
result:
  status: optimal
  sense: min
  objective: 10
  levels: [10]
  bound: 10
  seconds: 0.229
  method: cpsat
  costs: {Uniform load: 0, Fair nights: 0, Spread nights: 0, Preferences: 10}
  curve:
  - [0.228, 10]
schedule:
- {person: N02, day: '2027-03-02', shift: L, task: care}
- {person: N03, day: '2027-03-01', shift: E, task: care}
- {person: N04, day: '2027-03-03', shift: E, task: care}
- {person: N05, day: '2027-03-03', shift: L, task: care}
- {person: N06, day: '2027-03-02', shift: E, task: care}
- {person: N07, day: '2027-03-01', shift: L, task: care}
