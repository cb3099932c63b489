wardplan: 1
problem: appointments
result:
  status: feasible
  sense: min
  objective: 0
  levels: [0, 690]
  bound: null
  seconds: 0.028
  method: fifo
  costs: {Refused patients: 0, Idle minutes: 690}
  curve:
  - [0.027, 0]
schedule:
- {patient: P1, appointment: xray, workplace: CT, start: '2027-03-01T12:00', end: '2027-03-01T12:15'}
- {patient: P1, appointment: mri, workplace: MRI1, start: '2027-03-01T12:15', end: '2027-03-01T13:00'}
- {patient: P2, appointment: ecg, workplace: Echo, start: '2027-03-01T11:00', end: '2027-03-01T11:15'}
- {patient: P2, appointment: echo, workplace: MRI2, start: '2027-03-01T11:15', end: '2027-03-01T11:45'}
- {patient: P3, appointment: xray, workplace: CT, start: '2027-03-01T14:30', end: '2027-03-01T14:45'}
- {patient: P4, appointment: mri, workplace: MRI1, start: '2027-03-01T16:00', end: '2027-03-01T16:45'}
- {patient: P5, appointment: mri, workplace: MRI2, start: '2027-03-01T12:00', end: '2027-03-01T13:00'}
- {patient: P5, appointment: xray, workplace: CT, start: '2027-03-01T13:30', end: '2027-03-01T13:45'}
- {patient: P5, appointment: echo, workplace: MRI2, start: '2027-03-01T13:00', end: '2027-03-01T13:30'}
- {patient: P6, appointment: xray, workplace: CT, start: '2027-03-01T10:00', end: '2027-03-01T10:15'}
- {patient: P6, appointment: mri, workplace: MRI1, start: '2027-03-01T10:15', end: '2027-03-01T11:00'}
- {patient: P7, appointment: ecg, workplace: Echo, start: '2027-03-01T09:15', end: '2027-03-01T09:30'}
- {patient: P8, appointment: ecg, workplace: Echo, start: '2027-03-01T13:30', end: '2027-03-01T13:45'}
- {patient: P8, appointment: echo, workplace: MRI2, start: '2027-03-01T13:45', end: '2027-03-01T14:15'}
- {patient: P8, appointment: mri, workplace: MRI1, start: '2027-03-01T14:15', end: '2027-03-01T15:00'}
