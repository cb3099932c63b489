# A week of surgical admissions: 12 patients, three rooms, two theatres and their nurses.
wardplan: 1
problem: admissions
name: Rowan Surgical Unit
start: 2027-03-01
days: 7
shifts: [day, night]
rooms:
  - {id: Bay, beds: 3}
  - {id: Twin, beds: 2}
  - {id: Side, beds: 1}
theatres:  # minutes on each day
  - {id: T1, minutes: [360, 360, 360, 360, 360, 0, 0]}
  - {id: T2, minutes: [240, 0, 240, 0, 240, 0, 0]}
surgeons:
  - {id: Adler, minutes: [360, 0, 360, 0, 360, 0, 0]}
  - {id: Baptiste, minutes: [240, 300, 0, 300, 240, 0, 0]}
nurses:
  - {id: Noor, skill: 2, duties: [{days: mon..fri, shift: day, max_load: 9}]}
  - {id: Owen, skill: 1, duties: [{days: wed..sun, shift: day, max_load: 9}]}
  - {id: Pia, duties: [{days: [mon, tue, sat, sun], shift: day, max_load: 7}]}
  - {id: Quinn, skill: 1, duties: [{days: mon..thu, shift: night, max_load: 7}]}
  - {id: Rui, skill: 1, duties: [{days: thu..sun, shift: night, max_load: 7}]}
occupants:
  - {id: A1, gender: F, age_group: elderly, stay_days: 2, room: Twin, workload: [2, 1]}
  - {id: A2, gender: M, age_group: adult, stay_days: 1, room: Bay}
patients:  # workload and skill are by shift, and the last day's hold for the rest of the stay
  - {id: P1, gender: M, age_group: adult, stay_days: 3, surgeon: Adler, minutes: 180, due: 2027-03-03, workload: [4, 2, 2, 1], skill: [2, 1, 1, 0]}
  - {id: P2, gender: F, age_group: elderly, stay_days: 4, surgeon: Adler, minutes: 120, due: 2027-03-05, workload: [3, 1], skill: 1}
  - {id: P3, gender: M, age_group: adult, stay_days: 2, surgeon: Baptiste, minutes: 120, workload: [3, 1]}
  - {id: P4, gender: F, age_group: child, stay_days: 2, surgeon: Baptiste, minutes: 90, not_rooms: Bay, workload: [3, 2], skill: 1}
  - {id: P5, gender: M, age_group: elderly, stay_days: 3, surgeon: Adler, minutes: 180, tags: frail, workload: [4, 2], skill: [2, 1]}
  - {id: P6, gender: F, age_group: adult, stay_days: 3, surgeon: Baptiste, minutes: 150, release: 2027-03-02, workload: [2, 1]}
  - {id: P7, gender: M, age_group: adult, stay_days: 1, surgeon: Baptiste, minutes: 60, release: 2027-03-02}
  - {id: P8, gender: F, age_group: elderly, stay_days: 5, surgeon: Adler, minutes: 240, release: 2027-03-03, tags: frail, workload: [4, 2, 3, 1], skill: 1}
  - {id: P9, gender: M, age_group: elderly, stay_days: 2, surgeon: Adler, minutes: 120, release: 2027-03-03, tags: frail, workload: [3, 1]}
  - {id: P10, gender: F, age_group: adult, stay_days: 2, surgeon: Baptiste, minutes: 180, release: 2027-03-04, workload: [2, 1]}
  - {id: P11, gender: M, age_group: adult, stay_days: 3, surgeon: Baptiste, minutes: 120, release: 2027-03-04, workload: [3, 1]}
  - {id: P12, gender: F, age_group: adult, stay_days: 2, surgeon: Adler, minutes: 90, release: 2027-03-05}
rules:
  - {rule: daily_admissions, max: 3}
  - {rule: daily_admissions, name: Frail admissions, patients: frail, max: 2}
