# Three operating rooms shared out among three wards for a week.
wardplan: 1
problem: blocks
name: Theatre blocks
start: 2027-03-01
days: 5

rooms:
  - {id: T1}
  - {id: T2, closed: wed}
  - {id: T3, name: Laminar flow, wards: [Ortho, General]}

wards:
  - {id: General, min_days: 4, max_days: 6, rooms: {T1: 5}, days: {mon: 3}, max_parallel: 2}
  - {id: Ortho, min_days: 4, max_days: 5, rooms: {T3: 9}, max_parallel: 1}
  - {id: Urology, min_days: 2, max_days: 3, rooms: {T2: 4}, days: {mon: 2, thu: 2}}

rules:
  - {rule: room_days, name: No Friday urology, wards: Urology, days: fri, max: 0}
  - {rule: same_rooms, max: 2, weight: 3}
