# faults: {"seed": 700, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r1": 0.06917377315021567}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [5.957301136838527, 0.0]
relays:
- name: r0
  position: [0.34761312922745896, -0.6511374558213743]
  heading: -1.9860412547071127
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r1
  position: [1.4395060742429635, -0.3630704075470017]
  heading: 0.9976162591474784
  robot: {}
- name: r2
  position: [4.650498877250499, -0.5581811465651871]
  heading: -2.002411676261504
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r3
  position: [4.616200497407697, 0.5524944706915125]
  heading: 0.43679465884876567
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r4
  position: [4.119102125894887, -0.461976576576149]
  heading: 2.4446998584865183
  robot: {model: diff_drive}
links: chain
cost: {kappa_c: 1.0, kappa_m: 171.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [6.257301136838527, -1.25]
  - [6.257301136838527, 1.25]
  - [-0.3, 1.25]
