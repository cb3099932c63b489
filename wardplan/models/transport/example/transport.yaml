# Two wards, each in its own file, whose nurses share taxis to late and night shifts.
wardplan: 1
problem: transport
name: Valley Hospital
given_up_seat: 100
local_towns: [City]

lines:
  - {id: North, towns: [Ashby, Brook, Cray], base_fare: 150, town_fare: 50}
  - {id: Coast, towns: [Dune, Eastport], base_fare: 180, max_vehicles: 1}
vehicles:
  - {id: taxi, min_passengers: 3, max_passengers: 4}
  - {id: minibus, min_passengers: 3, max_passengers: 11, extra_fare: 60}
runs:
  - {shifts: [L, N]}
  - {shifts: E, days: weekends}

wards:
  - {id: Elm, roster: elm.yaml, max_loss: 60}
  - {id: Oak, roster: oak.yaml, max_loss: 60}
