# Elm Ward. On its own this is an ordinary roster file.
wardplan: 1
problem: roster
name: Elm Ward
start: 2027-03-01
days: 7
shifts:
  - {id: E, name: Early, start: "07:00", end: "15:00"}
  - {id: L, name: Late, start: "15:00", end: "23:00"}
  - {id: N, name: Night, start: "23:00", end: "07:00"}
staff:
  - {id: Ana, town: Ashby}
  - {id: Bo, town: Ashby}
  - {id: Cy, town: Brook}
  - {id: Di, town: Cray}
  - {id: Ed, town: Dune}
  - {id: Flo, town: Eastport}
  - {id: Gus, town: City}
  - {id: Hal, town: City}
  - {id: Ivy, town: City}
rules:
  - {rule: cover, shifts: [E, L], exactly: 2}
  - {rule: cover, shifts: N, exactly: 1}
  - {rule: rest, hours: 11}
  - {rule: workload, min: 3, max: 5}
  - {rule: fair_share, name: Fair nights, shifts: N, weight: 20}
  - {rule: request, people: Ana, days: sat, shifts: off, weight: 30}
  - {rule: unavailable, people: Ed, shifts: L, days: [mon, tue], weight: 10}
