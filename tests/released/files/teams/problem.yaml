wardplan: 1
problem: teams
start: '2027-03-01'
days: 1
shifts:
- {id: E, start: '06:00', end: '14:00'}
- {id: L, start: '14:00', end: '22:00'}
- {id: N, start: '22:00', end: '06:00'}
staff:
- {id: Se1, tags: [senior], hours_per_week: 40, position: senior}
- {id: Se2, tags: [senior], hours_per_week: 40, position: senior, likes: [An9, An12, Nu10, An8], dislikes: [Nu8, An3, As6], wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}]}
- {id: Se3, tags: [senior], hours_per_week: 40, position: senior}
- {id: Se4, tags: [senior], hours_per_week: 40, position: senior, wishes: [{days: ['2027-03-01'], shifts: [N], wish: unwillingly}]}
- {id: As1, tags: [assistant], hours_per_week: 40, position: assistant, wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}], avoids: [general]}
- {id: As2, tags: [assistant], hours_per_week: 40, position: assistant, likes: [Nu3, Nu9, An5, As1], dislikes: [Se1, An11, An10], wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}]}
- {id: As3, tags: [assistant], hours_per_week: 40, position: assistant, likes: [As2, Nu10, As4, An8], dislikes: [An10, Nu9, An9]}
- {id: As4, tags: [assistant], hours_per_week: 40, position: assistant}
- {id: As5, tags: [assistant], hours_per_week: 40, position: assistant, likes: [Nu14, An8, An2, Se3], dislikes: [An5, An1, Nu13], avoids: [vascular]}
- {id: As6, tags: [assistant], hours_per_week: 40, position: assistant}
- {id: As7, tags: [assistant], hours_per_week: 40, position: assistant}
- {id: As8, tags: [assistant], hours_per_week: 40, position: assistant}
- {id: An1, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [An12, An10, Nu9, An2], dislikes: [As2, As4, An11], wishes: [{days: ['2027-03-01'], shifts: [N], wish: willingly}]}
- {id: An2, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [As7, Nu5, As3, An4], dislikes: [An11, Se4, As6], wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}, {days: [
        '2027-03-01'], shifts: [L], wish: willingly}]}
- {id: An3, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist}
- {id: An4, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [Se2, As8, Nu8, Se4], dislikes: [An1, As4, An2], wishes: [{days: ['2027-03-01'], shifts: [L], wish: unwillingly}]}
- {id: An5, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}]}
- {id: An6, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [Nu10, Se3, Nu3, An5], dislikes: [Nu7, As3, An1]}
- {id: An7, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}, {days: ['2027-03-01'], shifts: [N], wish: willingly}]}
- {id: An8, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist}
- {id: An9, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [As8, Nu8, Nu10, An12], dislikes: [Se1, Nu4, An8], wishes: [{days: ['2027-03-01'], shifts: [N], wish: willingly}]}
- {id: An10, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [As2, Se3, An6, An4], dislikes: [An11, Nu12, As5]}
- {id: An11, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist}
- {id: An12, tags: [anaesthetist], hours_per_week: 40, position: anaesthetist, likes: [An8, Nu4, Se1, An10], dislikes: [Nu2, As2, An1], wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}]}
- {id: Nu1, tags: [nurse], hours_per_week: 40, position: nurse}
- {id: Nu2, tags: [nurse], hours_per_week: 40, position: nurse, wishes: [{days: ['2027-03-01'], shifts: [N], wish: unwillingly}]}
- {id: Nu3, tags: [nurse], hours_per_week: 40, position: nurse, likes: [As7, Nu11, Se1, Nu13], dislikes: [Nu6, Nu9, Se3], wishes: [{days: ['2027-03-01'], shifts: [N], wish: unwillingly}]}
- {id: Nu4, tags: [nurse], hours_per_week: 40, position: nurse, likes: [As2, Se1, Nu3, Nu14], dislikes: [As5, Nu2, An9], wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}]}
- {id: Nu5, tags: [nurse], hours_per_week: 40, position: nurse, wishes: [{days: ['2027-03-01'], shifts: [E], wish: willingly}]}
- {id: Nu6, tags: [nurse], hours_per_week: 40, position: nurse, wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}, {days: ['2027-03-01'], shifts: [N], wish: unwillingly}]}
- {id: Nu7, tags: [nurse], hours_per_week: 40, position: nurse, wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}, {days: ['2027-03-01'], shifts: [L], wish: unwillingly}, {days: ['2027-03-01'],
      shifts: [N], wish: willingly}]}
- {id: Nu8, tags: [nurse], hours_per_week: 40, position: nurse, likes: [Se2, Nu15, An5, An12], dislikes: [Se3, An2, An9], wishes: [{days: ['2027-03-01'], shifts: [N], wish: unwillingly}]}
- {id: Nu9, tags: [nurse], hours_per_week: 40, position: nurse}
- {id: Nu10, tags: [nurse], hours_per_week: 40, position: nurse, wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}, {days: ['2027-03-01'], shifts: [L], wish: willingly}]}
- {id: Nu11, tags: [nurse], hours_per_week: 40, position: nurse, likes: [An12, An10, Nu13, As7], dislikes: [As2, Se3, An6], wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}]}
- {id: Nu12, tags: [nurse], hours_per_week: 40, position: nurse, likes: [As4, An4, An8, As1], dislikes: [Nu7, Se4, As8]}
- {id: Nu13, tags: [nurse], hours_per_week: 40, position: nurse, likes: [Nu12, Nu15, Nu16, Nu14], dislikes: [Nu7, An10, As4], wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}]}
- {id: Nu14, tags: [nurse], hours_per_week: 40, position: nurse}
- {id: Nu15, tags: [nurse], hours_per_week: 40, position: nurse, likes: [As2, Nu16, An3, Nu1], dislikes: [As1, An1, Se4], wishes: [{days: ['2027-03-01'], shifts: [E], wish: unwillingly}]}
- {id: Nu16, tags: [nurse], hours_per_week: 40, position: nurse, wishes: [{days: ['2027-03-01'], shifts: [N], wish: willingly}]}
rules:
- {rule: cover, people: [senior], exactly: 1}
- {rule: cover, people: [assistant], exactly: 2}
- {rule: cover, people: [anaesthetist], exactly: 2}
- {rule: cover, people: [nurse], exactly: 3}
- {rule: rest, hours: 16}
- {rule: hours, name: Overtime, weight: 20, per: week, max_hours: 40}
teams: 2
rooms: [R1, R2]
max_work_minutes: 60
break_minutes: 60
treatments:
- {id: T1, day: '2027-03-01', shift: E, minutes: 45, kind: vascular, due: '2027-03-01T09:00', dislikes: [As8]}
- {id: T2, day: '2027-03-01', shift: E, minutes: 60, kind: vascular, needs_senior: true, urgency: 1, insurance: 2, due: '2027-03-01T08:00'}
- {id: T3, day: '2027-03-01', shift: E, minutes: 30, kind: vascular, needs_senior: true, urgency: 1, insurance: 2, due: '2027-03-01T08:00'}
- {id: T4, day: '2027-03-01', shift: E, minutes: 15, kind: day case, needs_senior: true, insurance: 2, due: '2027-03-01T14:00'}
- {id: T5, day: '2027-03-01', shift: E, minutes: 60, kind: trauma, insurance: 2, due: '2027-03-01T14:00'}
- {id: T6, day: '2027-03-01', shift: E, minutes: 30, kind: general, needs_senior: true, due: '2027-03-01T11:00', dislikes: [Se3]}
- {id: T7, day: '2027-03-01', shift: E, minutes: 30, kind: day case, insurance: 2, due: '2027-03-01T09:00'}
- {id: T8, day: '2027-03-01', shift: E, minutes: 15, kind: general, needs_senior: true, due: '2027-03-01T11:00', dislikes: [As4]}
- {id: T9, day: '2027-03-01', shift: E, minutes: 30, kind: vascular, insurance: 2, due: '2027-03-01T11:00'}
- {id: T10, day: '2027-03-01', shift: E, minutes: 15, kind: general, due: '2027-03-01T14:00'}
- {id: T11, day: '2027-03-01', shift: E, minutes: 45, kind: day case, insurance: 2, due: '2027-03-01T12:00'}
- {id: T12, day: '2027-03-01', shift: E, minutes: 15, kind: general, due: '2027-03-01T13:00'}
- {id: T13, day: '2027-03-01', shift: L, minutes: 60, kind: trauma, due: '2027-03-01T20:00'}
- {id: T14, day: '2027-03-01', shift: L, minutes: 30, kind: vascular, needs_senior: true, due: '2027-03-01T17:00'}
- {id: T15, day: '2027-03-01', shift: L, minutes: 30, kind: day case, due: '2027-03-01T22:00'}
- {id: T16, day: '2027-03-01', shift: L, minutes: 45, kind: day case, needs_senior: true, insurance: 2, due: '2027-03-01T20:00'}
- {id: T17, day: '2027-03-01', shift: L, minutes: 30, kind: general, needs_senior: true, urgency: 1, due: '2027-03-01T17:00'}
- {id: T18, day: '2027-03-01', shift: L, minutes: 45, kind: vascular, needs_senior: true, insurance: 2, due: '2027-03-01T17:00'}
- {id: T19, day: '2027-03-01', shift: L, minutes: 60, kind: trauma, due: '2027-03-01T18:00'}
- {id: T20, day: '2027-03-01', shift: L, minutes: 45, kind: general, due: '2027-03-01T17:00'}
- {id: T21, day: '2027-03-01', shift: L, minutes: 30, kind: day case, needs_senior: true, due: '2027-03-01T17:00'}
- {id: T22, day: '2027-03-01', shift: L, minutes: 45, kind: general, urgency: 1, due: '2027-03-01T15:00', dislikes: [As7]}
- {id: T23, day: '2027-03-01', shift: L, minutes: 60, kind: trauma, due: '2027-03-01T20:00'}
- {id: T24, day: '2027-03-01', shift: L, minutes: 15, kind: general, due: '2027-03-01T20:00'}
- {id: T25, day: '2027-03-01', shift: N, minutes: 15, kind: day case, insurance: 2, due: '2027-03-02T01:00'}
- {id: T26, day: '2027-03-01', shift: N, minutes: 45, kind: trauma, needs_senior: true, due: '2027-03-02T01:00'}
- {id: T27, day: '2027-03-01', shift: N, minutes: 45, kind: vascular, needs_senior: true, urgency: 1, due: '2027-03-02T00:00', dislikes: [Se3]}
- {id: T28, day: '2027-03-01', shift: N, minutes: 30, kind: general, due: '2027-03-02T03:00'}
- {id: T29, day: '2027-03-01', shift: N, minutes: 30, kind: vascular, needs_senior: true, due: '2027-03-02T04:00'}
- {id: T30, day: '2027-03-01', shift: N, minutes: 30, kind: general, due: '2027-03-02T03:00'}
- {id: T31, day: '2027-03-01', shift: N, minutes: 45, kind: vascular, due: '2027-03-02T01:00'}
- {id: T32, day: '2027-03-01', shift: N, minutes: 60, kind: vascular, due: '2027-03-02T03:00'}
- {id: T33, day: '2027-03-01', shift: N, minutes: 30, kind: trauma, needs_senior: true, due: '2027-03-02T02:00'}
- {id: T34, day: '2027-03-01', shift: N, minutes: 15, kind: vascular, insurance: 2, due: '2027-03-02T06:00'}
- {id: T35, day: '2027-03-01', shift: N, minutes: 45, kind: trauma, needs_senior: true, insurance: 2, due: '2027-03-02T06:00'}
- {id: T36, day: '2027-03-01', shift: N, minutes: 15, kind: day case, insurance: 2, due: '2027-03-02T06:00'}
