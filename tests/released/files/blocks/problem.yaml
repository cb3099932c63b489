wardplan: 1
problem: blocks
start: '2027-03-01'
days: 5
rooms:
- {id: R1, wards: [W1, W2, W3]}
- {id: R2, wards: [W1, W2, W3]}
- {id: R3, wards: [W2]}
- {id: R4, wards: [W1, W2, W3]}
wards:
- {min_days: 6, max_days: 11, id: W1, rooms: {R1: 8, R2: 2, R4: 4}, days: {mon: 2, tue: 1, wed: 9, thu: 4, fri: 8}, shortfall_cost_per_day: 25}
- {min_days: 4, max_days: 8, id: W2, rooms: {R1: 2, R2: 4, R3: 1, R4: 1}, days: {mon: 5, tue: 7, wed: 8, thu: 1, fri: 5}, shortfall_cost: 50, shortfall_cost_per_day: 0}
- {min_days: 6, max_days: 8, id: W3, rooms: {R1: 3, R2: 8, R4: 7}, days: {mon: 7, tue: 8, wed: 4, thu: 0, fri: 8}, shortfall_cost_per_day: 25}
