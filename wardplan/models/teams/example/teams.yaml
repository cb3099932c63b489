# A small surgical department for two days: shifts, teams, treatments and rooms.
wardplan: 1
problem: teams
name: General Surgery
start: 2027-03-01
days: 2
timezone: Europe/Berlin
shifts: [{id: Day, start: "08:00", end: "16:00"}]

teams: 2
rooms: [OR1, OR2]
max_work_minutes: 180
break_minutes: 45

staff:
  - {id: Adler, position: senior, likes: Conrad, dislikes: Huber}
  - {id: Brandt, position: senior, wishes: {days: mon, shifts: Day, wish: unwillingly}}
  - {id: Conrad, position: assistant, likes: [Adler, Imhof], avoids: vascular}
  - {id: Dietz, position: assistant, skills: [general]}
  - {id: Engel, position: anaesthetist, likes: Dietz}
  - {id: Fuchs, position: anaesthetist}
  - {id: Graf, position: nurse, wishes: {days: tue, shifts: Day, wish: willingly}}
  - {id: Huber, position: nurse, likes: Engel}
  - {id: Imhof, position: nurse, dislikes: Fuchs}

rules:
  - {rule: cover, people: senior, exactly: 1}
  - {rule: cover, people: assistant, exactly: 2}
  - {rule: cover, people: anaesthetist, exactly: 2}
  - {rule: cover, people: nurse, exactly: 2}

treatments:
  - {id: T1, day: 2027-03-01, shift: Day, minutes: 150, kind: vascular, needs_senior: true}
  - {id: T2, day: 2027-03-01, shift: Day, minutes: 90, kind: general, urgency: 2, due: 2027-03-01 10:00}
  - {id: T3, day: 2027-03-01, shift: Day, minutes: 120, kind: general, likes: Adler}
  - {id: T4, day: 2027-03-01, shift: Day, minutes: 60, kind: general, preferred: 2027-03-01 11:00}
  - {id: T5, day: 2027-03-02, shift: Day, minutes: 180, kind: vascular, needs_senior: true}
  - {id: T6, day: 2027-03-02, shift: Day, minutes: 165, kind: vascular, insurance: 2}
  - {id: T7, day: 2027-03-02, shift: Day, minutes: 120, kind: vascular}
