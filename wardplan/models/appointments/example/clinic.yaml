# A diagnostic centre's morning, with a rules file and an emergency to repair.
wardplan: 1
problem: appointments
name: Birch Imaging
start: 2027-03-01
days: 1
timezone: Europe/London
step_minutes: 15

workplaces:
  - id: CT
    open: &morning {start: "08:00", end: "12:00"}
    offers: [{type: ct, minutes: 30}, {type: contrast-ct, minutes: 45, change_minutes: 30}]
  - id: MRI
    open: *morning
    offers: [{type: mri, minutes: 60}]
  - id: Echo
    open: *morning
    offers: [{type: echo, minutes: 30}]
  - id: Lab
    open: {start: "07:30", end: "11:00"}
    offers: [{type: bloods, minutes: 15}]

units:
  - {id: radiology, workplaces: [CT, MRI, Echo], staff: 2, daily_caps: {contrast-ct: 2}}

patients:
  - {id: Adams, appointments: [bloods, {type: contrast-ct, after: bloods, gap_minutes: 60}]}
  - {id: Baker, appointments: [mri], available: {start: "08:00", end: "10:00"}}
  - {id: Chowdhury, appointments: [echo, ct], priority: 3}
  - {id: Dunn, appointments: [mri, bloods], due: 2027-03-01 11:00}
  - {id: Evans, appointments: [ct], tags: [child]}
  - {id: Fofana, appointments: [bloods, {type: contrast-ct, after: bloods, gap_minutes: 60}]}
  - {id: Gill, appointments: [echo], available: {start: "10:00", end: "12:00"}}
  - {id: Haddad, appointments: [mri], priority: 2}
  - {id: Ito, appointments: [echo], available: {start: "13:00", end: "17:00"}}

rules:
  - {rule: times, name: Children early, patients: child, within: {start: "08:00", end: "10:00"}}
