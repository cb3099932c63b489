wardplan: 1
problem: admissions
days: 3
rooms:
- {id: R0, beds: 3}
- {id: R1, beds: 3}
theatres:
- {id: T0, minutes: [480]}
surgeons:
- {id: S0, minutes: [480, 360, 0]}
nurses:
- {id: N0e0, skill: 1, duties: [{days: ['2'], shift: early, max_load: 15}]}
- {id: N0e1, skill: 2, duties: [{days: ['0'], shift: early, max_load: 15}, {days: ['1'], shift: early, max_load: 15}]}
- {id: N0l0, skill: 1, duties: [{days: ['2'], shift: late, max_load: 15}]}
- {id: N0l1, skill: 2, duties: [{days: ['0'], shift: late, max_load: 15}, {days: ['1'], shift: late, max_load: 15}]}
- {id: N0n0, duties: [{days: ['2'], shift: night, max_load: 15}]}
- {id: N0n1, skill: 2, duties: [{days: ['0'], shift: night, max_load: 15}, {days: ['1'], shift: night, max_load: 15}]}
occupants:
- {id: A0, gender: M, age_group: elderly, stay_days: 2, workload: [4, 3, 2, 2, 2, 1], skill: [0, 1, 0, 1, 0, 0], room: R0}
patients:
- {id: P0, gender: M, age_group: elderly, stay_days: 4, workload: [5, 3, 2, 2, 2, 1], skill: [1, 1, 0, 1, 0, 0], surgeon: S0, minutes: 60, release: 1}
- {id: P1, gender: F, age_group: child, stay_days: 5, workload: [4, 3, 2, 3, 2, 1], skill: [2, 1, 0, 0, 0, 0], surgeon: S0, minutes: 120, release: 0}
- {id: P2, gender: M, age_group: adult, stay_days: 5, workload: [2, 3, 2, 2, 2, 1], skill: [1, 1, 0, 1, 0, 0], surgeon: S0, minutes: 60, release: 1}
- {id: P3, gender: M, age_group: child, stay_days: 5, workload: [2, 3, 2, 1, 2, 1], skill: [2, 1, 0, 1, 0, 0], surgeon: S0, minutes: 150, release: 0}
- {id: P4, gender: F, age_group: elderly, stay_days: 3, workload: [2, 3, 2, 1, 2, 1], skill: [2, 1, 0, 0, 0, 0], surgeon: S0, minutes: 120, release: 0}
- {id: P5, gender: M, age_group: child, stay_days: 1, workload: [4, 3, 2, 3, 2, 1], skill: [1, 1, 0, 0, 0, 0], surgeon: S0, minutes: 180, release: 0}
