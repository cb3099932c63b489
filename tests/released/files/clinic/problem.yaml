wardplan: 1
problem: appointments
start: '2027-03-01'
days: 1
workplaces:
- {id: CT, offers: [{type: ct, minutes: 30}, {type: xray, minutes: 15}], open: [{start: '08:00', end: '18:00'}]}
- {id: MRI1, offers: [{type: mri, minutes: 45, change_minutes: 15}, {type: ct, minutes: 45}], open: [{start: '08:00', end: '18:00'}]}
- {id: MRI2, offers: [{type: mri, minutes: 60}, {type: echo, minutes: 30}], open: [{start: '08:00', end: '18:00'}]}
- {id: Echo, offers: [{type: echo, minutes: 30}, {type: ecg, minutes: 15}], open: [{start: '08:00', end: '18:00'}]}
- {id: XRay, offers: [{type: xray, minutes: 15, change_minutes: 15}, {type: ecg, minutes: 15}], open: [{start: '08:00', end: '18:00'}]}
units:
- {id: scanning, workplaces: [CT, MRI1, MRI2], daily_caps: {mri: 16}}
- {id: bedside, workplaces: [Echo, XRay], staff: 2}
patients:
- {id: P1, available: [{days: ['2027-03-01'], start: '12:00', end: '16:30'}], appointments: [{type: xray, id: xray}, {type: mri, id: mri}]}
- {id: P2, available: [{days: ['2027-03-01'], start: '11:00', end: '15:00'}], appointments: [{type: ecg, id: ecg}, {type: echo, id: echo, after: [ecg]}]}
- {id: P3, available: [{days: ['2027-03-01'], start: '14:30', end: '17:15'}], appointments: [{type: xray, id: xray}]}
- {id: P4, available: [{days: ['2027-03-01'], start: '16:00', end: '18:00'}], appointments: [{type: mri, id: mri}]}
- {id: P5, available: [{days: ['2027-03-01'], start: '12:00', end: '17:00'}], appointments: [{type: mri, id: mri}, {type: xray, id: xray, after: [mri]}, {type: echo, id: echo}]}
- {id: P6, available: [{days: ['2027-03-01'], start: '10:00', end: '14:15'}], appointments: [{type: xray, id: xray}, {type: mri, id: mri}]}
- {id: P7, available: [{days: ['2027-03-01'], start: '09:15', end: '12:00'}], appointments: [{type: ecg, id: ecg}]}
- {id: P8, available: [{days: ['2027-03-01'], start: '13:30', end: '18:00'}], appointments: [{type: ecg, id: ecg}, {type: echo, id: echo, after: [ecg]}, {type: mri, id: mri, after: [echo]}]}
