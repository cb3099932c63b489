wardplan: 1
problem: transport
lines:
- {id: L1, towns: [L1-a, L1-b, L1-c, L1-d], max_towns: 3}
vehicles:
- {id: taxi, max_passengers: 7}
- {id: minibus, extra_fare: 60}
runs:
- {shifts: [L, N]}
- {shifts: [E], days: [weekends]}
wards:
- {id: W1, roster: {start: '2027-03-01', days: 7, shifts: [{id: E, name: Early, start: '07:00', end: '15:00'}, {id: L, name: Late, start: '15:00', end: '23:00'}, {id: N, name: Night, start: '23:00', end: '07:00'}],
    tasks: [{id: charge, people: [senior]}, {id: care, people: [senior, registered]}, {id: support}], staff: [{id: N01, tags: [senior, full-time], hours_per_week: 32, town: L1-c}, {id: N02, tags: [senior,
          part-time], hours_per_week: 20, town: L1-a}, {id: N03, tags: [senior, full-time], hours_per_week: 32, town: L1-a}, {id: N04, tags: [registered, part-time], hours_per_week: 20, town: L1-c}, {id: N05,
        tags: [registered, full-time], hours_per_week: 32, town: L1-a}, {id: N06, tags: [registered, full-time], hours_per_week: 32, town: L1-b}, {id: N07, tags: [registered, full-time], hours_per_week: 32,
        town: L1-a}, {id: N08, tags: [registered, part-time], hours_per_week: 20, town: L1-d}, {id: N09, tags: [registered, full-time], hours_per_week: 32, town: L1-b}, {id: N10, tags: [student, part-time],
        hours_per_week: 20, town: L1-a}], rules: [{rule: cover, shifts: [E], tasks: [charge], exactly: 0}, {rule: cover, shifts: [E], tasks: [care], exactly: 1}, {rule: cover, shifts: [E], tasks: [support],
        exactly: 1}, {rule: cover, shifts: [L], tasks: [charge], exactly: 0}, {rule: cover, shifts: [L], tasks: [care], exactly: 1}, {rule: cover, shifts: [L], tasks: [support], exactly: 0}, {rule: cover,
        shifts: [N], tasks: [charge], exactly: 0}, {rule: cover, shifts: [N], tasks: [care], exactly: 1}, {rule: cover, shifts: [N], tasks: [support], exactly: 0}, {rule: rest, hours: 11}, {rule: run, name: Nights
          in a row, shifts: [N], max: 2}, {rule: run, name: Days in a row, max: 5}, {rule: workload, people: [full-time], per: week, min: 2, max: 5}, {rule: workload, people: [part-time], per: week, min: 1,
        max: 3}, {rule: workload, name: Students' earlies, people: [student], per: week, shifts: [E], max: 2}, {rule: skill_mix, name: Students on a shift, people: [student], max: 1}, {rule: uniform_load,
        weight: 20}, {rule: fair_share, name: Fair nights, weight: 20, shifts: [N]}, {rule: spread, name: Spread nights, weight: 5, shifts: [N], gap_days: 2}, {rule: preference, people: [N01], days: ['2027-03-01'],
        shifts: [L], grade: red}, {rule: preference, people: [N01], days: ['2027-03-03'], shifts: [E], grade: red}, {rule: preference, weight: 1, people: [N01], days: ['2027-03-05'], shifts: [N], grade: yellow},
      {rule: preference, weight: 1, people: [N02], days: ['2027-03-04'], shifts: [E], grade: dark_green}, {rule: preference, weight: 1, people: [N02], days: ['2027-03-07'], shifts: [L], grade: dark_green},
      {rule: preference, weight: 1, people: [N03], days: ['2027-03-01'], shifts: [E], grade: yellow}, {rule: preference, people: [N03], days: ['2027-03-03'], shifts: [L], grade: red}, {rule: preference,
        people: [N03], days: ['2027-03-04'], shifts: [E], grade: red}, {rule: preference, people: [N03], days: ['2027-03-05'], shifts: [N], grade: red}, {rule: preference, weight: 1, people: [N04], days: [
          '2027-03-01'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N04], days: ['2027-03-02'], shifts: [E], grade: light_green}, {rule: preference, weight: 1, people: [N04], days: [
          '2027-03-03'], shifts: [E], grade: yellow}, {rule: preference, weight: 1, people: [N04], days: ['2027-03-05'], shifts: [E], grade: yellow}, {rule: preference, weight: 1, people: [N04], days: [
          '2027-03-06'], shifts: [N], grade: light_green}, {rule: preference, weight: 1, people: [N05], days: ['2027-03-01'], shifts: [L], grade: light_green}, {rule: preference, weight: 1, people: [N06],
        days: ['2027-03-02'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N06], days: ['2027-03-03'], shifts: [E], grade: light_green}, {rule: preference, weight: 1, people: [N06],
        days: ['2027-03-04'], shifts: [N], grade: light_green}, {rule: preference, weight: 1, people: [N06], days: ['2027-03-06'], shifts: [N], grade: dark_green}, {rule: preference, weight: 1, people: [
          N07], days: ['2027-03-07'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N08], days: ['2027-03-02'], shifts: [N], grade: light_green}, {rule: preference, weight: 1, people: [
          N08], days: ['2027-03-06'], shifts: [N], grade: yellow}, {rule: preference, weight: 1, people: [N09], days: ['2027-03-02'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [
          N09], days: ['2027-03-04'], shifts: [E], grade: light_green}, {rule: preference, weight: 1, people: [N09], days: ['2027-03-06'], shifts: [E], grade: light_green}, {rule: preference, people: [
          N09], days: ['2027-03-07'], shifts: [E], grade: red}, {rule: preference, people: [N10], days: ['2027-03-03'], shifts: [N], grade: red}, {rule: preference, weight: 1, people: [N10], days: ['2027-03-07'],
        shifts: [N], grade: yellow}]}, max_loss: 300}
- {id: W2, roster: {start: '2027-03-01', days: 7, shifts: [{id: E, name: Early, start: '07:00', end: '15:00'}, {id: L, name: Late, start: '15:00', end: '23:00'}, {id: N, name: Night, start: '23:00', end: '07:00'}],
    tasks: [{id: charge, people: [senior]}, {id: care, people: [senior, registered]}, {id: support}], staff: [{id: N01, tags: [senior, full-time], hours_per_week: 32, town: L1-a}, {id: N02, tags: [senior,
          full-time], hours_per_week: 32, town: L1-a}, {id: N03, tags: [senior, full-time], hours_per_week: 32, town: L1-b}, {id: N04, tags: [registered, part-time], hours_per_week: 20, town: L1-a}, {id: N05,
        tags: [registered, full-time], hours_per_week: 32, town: L1-a}, {id: N06, tags: [registered, part-time], hours_per_week: 20, town: L1-a}, {id: N07, tags: [registered, full-time], hours_per_week: 32,
        town: L1-a}, {id: N08, tags: [registered, part-time], hours_per_week: 20, town: L1-a}, {id: N09, tags: [registered, full-time], hours_per_week: 32, town: L1-b}, {id: N10, tags: [student, part-time],
        hours_per_week: 20, town: L1-a}], rules: [{rule: cover, shifts: [E], tasks: [charge], exactly: 0}, {rule: cover, shifts: [E], tasks: [care], exactly: 1}, {rule: cover, shifts: [E], tasks: [support],
        exactly: 1}, {rule: cover, shifts: [L], tasks: [charge], exactly: 0}, {rule: cover, shifts: [L], tasks: [care], exactly: 1}, {rule: cover, shifts: [L], tasks: [support], exactly: 0}, {rule: cover,
        shifts: [N], tasks: [charge], exactly: 0}, {rule: cover, shifts: [N], tasks: [care], exactly: 1}, {rule: cover, shifts: [N], tasks: [support], exactly: 0}, {rule: rest, hours: 11}, {rule: run, name: Nights
          in a row, shifts: [N], max: 2}, {rule: run, name: Days in a row, max: 5}, {rule: workload, people: [full-time], per: week, min: 2, max: 5}, {rule: workload, people: [part-time], per: week, min: 1,
        max: 3}, {rule: workload, name: Students' earlies, people: [student], per: week, shifts: [E], max: 2}, {rule: skill_mix, name: Students on a shift, people: [student], max: 1}, {rule: uniform_load,
        weight: 20}, {rule: fair_share, name: Fair nights, weight: 20, shifts: [N]}, {rule: spread, name: Spread nights, weight: 5, shifts: [N], gap_days: 2}, {rule: preference, weight: 1, people: [N01],
        days: ['2027-03-01'], shifts: [N], grade: light_green}, {rule: preference, people: [N01], days: ['2027-03-02'], shifts: [N], grade: red}, {rule: preference, weight: 1, people: [N01], days: ['2027-03-03'],
        shifts: [E], grade: yellow}, {rule: preference, weight: 1, people: [N01], days: ['2027-03-05'], shifts: [N], grade: light_green}, {rule: preference, weight: 1, people: [N01], days: ['2027-03-06'],
        shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N02], days: ['2027-03-01'], shifts: [N], grade: yellow}, {rule: preference, weight: 1, people: [N02], days: ['2027-03-05'], shifts: [
          E], grade: yellow}, {rule: preference, weight: 1, people: [N02], days: ['2027-03-07'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N03], days: ['2027-03-03'], shifts: [
          L], grade: yellow}, {rule: preference, weight: 1, people: [N03], days: ['2027-03-04'], shifts: [L], grade: light_green}, {rule: preference, weight: 1, people: [N04], days: ['2027-03-01'], shifts: [
          N], grade: light_green}, {rule: preference, weight: 1, people: [N04], days: ['2027-03-02'], shifts: [E], grade: yellow}, {rule: preference, weight: 1, people: [N04], days: ['2027-03-05'], shifts: [
          L], grade: light_green}, {rule: preference, people: [N04], days: ['2027-03-06'], shifts: [N], grade: red}, {rule: preference, people: [N05], days: ['2027-03-01'], shifts: [N], grade: red}, {rule: preference,
        weight: 1, people: [N05], days: ['2027-03-02'], shifts: [E], grade: yellow}, {rule: preference, weight: 1, people: [N05], days: ['2027-03-03'], shifts: [N], grade: dark_green}, {rule: preference,
        weight: 1, people: [N05], days: ['2027-03-04'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N05], days: ['2027-03-07'], shifts: [L], grade: dark_green}, {rule: preference,
        weight: 1, people: [N06], days: ['2027-03-01'], shifts: [L], grade: yellow}, {rule: preference, people: [N06], days: ['2027-03-02'], shifts: [N], grade: red}, {rule: preference, weight: 1, people: [
          N06], days: ['2027-03-05'], shifts: [N], grade: dark_green}, {rule: preference, weight: 1, people: [N06], days: ['2027-03-06'], shifts: [E], grade: dark_green}, {rule: preference, people: [N07],
        days: ['2027-03-01'], shifts: [N], grade: red}, {rule: preference, weight: 1, people: [N07], days: ['2027-03-03'], shifts: [E], grade: yellow}, {rule: preference, people: [N07], days: ['2027-03-05'],
        shifts: [E], grade: red}, {rule: preference, people: [N07], days: ['2027-03-06'], shifts: [N], grade: red}, {rule: preference, weight: 1, people: [N07], days: ['2027-03-07'], shifts: [L], grade: light_green},
      {rule: preference, weight: 1, people: [N08], days: ['2027-03-02'], shifts: [N], grade: light_green}, {rule: preference, people: [N08], days: ['2027-03-05'], shifts: [L], grade: red}, {rule: preference,
        weight: 1, people: [N08], days: ['2027-03-07'], shifts: [L], grade: light_green}, {rule: preference, weight: 1, people: [N09], days: ['2027-03-05'], shifts: [N], grade: yellow}, {rule: preference,
        weight: 1, people: [N09], days: ['2027-03-07'], shifts: [L], grade: yellow}, {rule: preference, weight: 1, people: [N10], days: ['2027-03-02'], shifts: [E], grade: yellow}, {rule: preference, weight: 1,
        people: [N10], days: ['2027-03-03'], shifts: [E], grade: light_green}, {rule: preference, weight: 1, people: [N10], days: ['2027-03-04'], shifts: [L], grade: light_green}, {rule: preference, weight: 1,
        people: [N10], days: ['2027-03-06'], shifts: [E], grade: yellow}, {rule: preference, weight: 1, people: [N10], days: ['2027-03-07'], shifts: [N], grade: light_green}]}, max_loss: 300}
