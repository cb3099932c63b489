# A chemotherapy day unit: six patients share three chairs, two doctors and a pharmacist
wardplan: 1
problem: chemotherapy
date: 2027-03-01
opens: "08:00"
last_start: "16:00"
chairs: 3
nurses: 2
patients:
  - {id: Ada, arrives: "08:00", doctor: Okafor, infuse: 180}
  - {id: Ben, arrives: "08:00", doctor: Lind, infuse: 60}
  - {id: Cem, arrives: "08:30", doctor: Okafor, infuse: 120, prepare: 30}
  - {id: Dee, arrives: "09:00", doctor: Lind, infuse: 90}
  - {id: Eli, arrives: "09:30", doctor: Okafor, infuse: 240, consult: 30}
  - {id: Fay, arrives: "10:00", doctor: Lind, infuse: 60}
rules:
  - {rule: shelf_life, minutes: 60}
  - {rule: shelf_life, name: Unstable drug, patients: Cem, minutes: 15}
  - {rule: finish_by, time: "15:00", weight: 5}
