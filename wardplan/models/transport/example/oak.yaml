# Oak Ward. On its own this is an ordinary roster file.
wardplan: 1
problem: roster
name: Oak Ward
start: 2027-03-01
days: 7
shifts:
  - {id: E, name: Early, start: "07:00", end: "15:00"}
  - {id: L, name: Late, start: "15:00", end: "23:00"}
  - {id: N, name: Night, start: "23:00", end: "07:00"}
staff:
  - {id: Jo, town: Ashby}
  - {id: Kit, town: Brook}
  - {id: Lou, town: Brook}
  - {id: Max, town: Dune}
  - {id: Nia, town: Dune}
  - {id: Oli, town: Eastport}
  - {id: Pam, town: City}
  - {id: Raj, town: City}
  - {id: Sol, town: City}
rules:
  - {rule: cover, shifts: [E, L], exactly: 2}
  - {rule: cover, shifts: N, exactly: 1}
  - {rule: rest, hours: 11}
  - {rule: workload, min: 3, max: 5}
  - {rule: fair_share, name: Fair nights, shifts: N, weight: 20}
  - {rule: request, people: Kit, days: wed, shifts: E, weight: 30}
