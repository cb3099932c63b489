wardplan: 1
problem: chemotherapy
now: 2027-03-01 09:15
events:
  - {event: late, patient: Dee, arrives: "10:30"}
