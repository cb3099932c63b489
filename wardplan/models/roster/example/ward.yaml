# A medical ward: 25 nurses for four weeks, with a rules file.
# The people are made up. The clocks go forward in the last night but one.
wardplan: 1
problem: roster
name: Larch Ward
start: 2027-03-01
days: 28
timezone: Europe/London

shifts:
  - {id: E, name: Early, start: "07:00", end: "15:00", break_minutes: 30, tags: [day]}
  - {id: L, name: Late, start: "13:30", end: "21:30", break_minutes: 30, tags: [day]}
  - {id: N, name: Night, start: "21:00", end: "07:30", break_minutes: 30}

staff:
  - {id: N01, name: Amara Okafor, hours_per_week: 37.5, tags: [senior]}
  - {id: N02, name: Ben Carter, hours_per_week: 37.5, tags: [senior]}
  - {id: N03, name: Chloé Martin, hours_per_week: 37.5, tags: [senior]}
  - {id: N04, name: Dev Patel, hours_per_week: 37.5, tags: [senior]}
  - {id: N05, name: Elin Hughes, hours_per_week: 30, tags: [senior]}
  - {id: N06, name: Farah Aziz, hours_per_week: 37.5, tags: [senior]}
  - {id: N07, name: Grace Mensah, hours_per_week: 30, tags: [senior]}
  - {id: N08, name: Hugo Silva, hours_per_week: 37.5, tags: [senior]}
  - {id: N09, name: Isla Reid, hours_per_week: 37.5}
  - {id: N10, name: Jomar Reyes, hours_per_week: 37.5}
  - {id: N11, name: Kasia Nowak, hours_per_week: 37.5}
  - {id: N12, name: Liam Doyle, hours_per_week: 37.5}
  - {id: N13, name: Mei Chen, hours_per_week: 37.5}
  - {id: N14, name: Noor Rahman, hours_per_week: 37.5}
  - {id: N15, name: Owen Price, hours_per_week: 37.5}
  - {id: N16, name: Priya Nair, hours_per_week: 30}
  - {id: N17, name: Quinn Walsh, hours_per_week: 30}
  - {id: N18, name: Rosa Moreno, hours_per_week: 30, tags: [no-nights]}
  - {id: N19, name: Sam Taylor, hours_per_week: 22.5}
  - {id: N20, name: Tendai Moyo, hours_per_week: 22.5}
  - {id: N21, name: Una Byrne, hours_per_week: 22.5, tags: [no-nights]}
  - {id: N22, name: Viktor Petrov, hours_per_week: 22.5}
  - {id: N23, name: Wen Li, hours_per_week: 37.5, tags: [new, no-nights]}
  - {id: N24, name: Yusuf Demir, hours_per_week: 37.5, tags: [new, no-nights]}
  - {id: N25, name: Zoë Clarke, hours_per_week: 30, tags: [new, no-nights]}

# The last days of February, oldest first.
history:
  N02: [off, N, N]
  N05: [off, L, L]
  N11: [N, N, N]
  N13: [off, off, N]
  N15: [off, E, E, E, L]

rules:
  # A rule with no weight is hard: every roster keeps it.
  - {rule: cover, shifts: E, days: weekdays, min: 6, max: 8}
  - {rule: cover, shifts: L, days: weekdays, min: 5, max: 6}
  - {rule: cover, shifts: day, days: weekends, min: 4, max: 5}
  - {rule: cover, shifts: N, exactly: 3}
  - {rule: skill_mix, name: A senior on every shift, people: senior, min: 1}
  - {rule: skill_mix, name: New starters on a shift, people: new, max: 2}
  - {rule: contract_hours, under_hours: 7.5, over_hours: 5}
  - {rule: hours, name: 48-hour week, per: week, max_hours: 48}
  - {rule: rest, hours: 11}
  - {rule: rest, name: Recovery after nights, after: N, before: day, hours: 46}
  - {rule: run, name: Days in a row, max: 5}
  - {rule: run, name: Nights in a row, shifts: N, min: 2, max: 4}
  - {rule: weekends, max: 3}
  - {rule: unavailable, people: no-nights, shifts: N}
  - {rule: unavailable, people: N21, days: [wed, thu]}
  - {rule: leave, people: N04, days: 2027-03-08..2027-03-14, from_midnight: true}
  - {rule: leave, people: N12, days: 2027-03-15..2027-03-21, from_midnight: true}
  - {rule: leave, people: N17, days: 2027-03-22..2027-03-28, from_midnight: true}

  # A rule with a weight is soft: it costs that much for each unit by which it is broken.
  - {rule: cover, name: A seventh on earlies, shifts: E, days: weekdays, min: 7, weight: 3}
  - {rule: whole_weekends, weight: 10}
  - {rule: weekends, name: Weekends in a row, max_in_a_row: 2, weight: 10}
  - {rule: run, name: Single days off, shifts: off, min: 2, weight: 4}
  - {rule: run, name: Single days on, min: 2, weight: 2}
  - {rule: fair_share, name: Fair nights, people: not no-nights, shifts: N, by: contract,
     tolerance: 1, carry_over: {N11: 2, N02: 1}, weight: 5}
  - {rule: preference, grade: dark_green, people: N09, days: 2027-03-13, shifts: off}
  - {rule: preference, grade: light_green, people: N19, days: [mon, tue], shifts: E}
  - {rule: preference, grade: yellow, people: N16, days: fri, shifts: [L, N]}
  - {rule: preference, grade: red, people: N07, days: 2027-03-17}

pins:
  - {person: N01, day: 2027-03-02, shift: E}
