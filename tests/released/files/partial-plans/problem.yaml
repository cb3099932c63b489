wardplan: 1
problem: appointments
name: Partial plans
days: 1
step_minutes: 1
objective: completion
workplaces:
- {id: R1, offers: [{type: R1, minutes: 1}], closed: [{start: 23}]}
- {id: R2, offers: [{type: R2, minutes: 1}], closed: [{start: 23}]}
- {id: R3, offers: [{type: R3, minutes: 1}], closed: [{start: 23}]}
- {id: R4, offers: [{type: R4, minutes: 1}], closed: [{start: 23}]}
- {id: R5, offers: [{type: R5, minutes: 1}], closed: [{start: 23}]}
- {id: R6, offers: [{type: R6, minutes: 1}], closed: [{start: 23}]}
- {id: R7, offers: [{type: R7, minutes: 1}], closed: [{start: 23}]}
- {id: R8, offers: [{type: R8, minutes: 1}], closed: [{start: 23}]}
patients:
- {id: P1, appointments: [{type: R3, id: R3}, {type: R7, id: R7}, {type: R8, id: R8}]}
- {id: P2, appointments: [{type: R3, id: R3}, {type: R8, id: R8}]}
- {id: P3, appointments: [{type: R5, id: R5}, {type: R7, id: R7}]}
- {id: P4, appointments: [{type: R7, id: R7}]}
- {id: P5, appointments: [{type: R4, id: R4}, {type: R7, id: R7}, {type: R8, id: R8}]}
- {id: P6, appointments: [{type: R7, id: R7}, {type: R8, id: R8}]}
