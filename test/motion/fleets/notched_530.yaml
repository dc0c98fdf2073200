# faults: {"seed": 530, "late": true, "loss": 0, "noise": 0.0, "deaths": {}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [4.499644799555371, 0.0]
relays:
- name: r0
  position: [0.29510908125125507, 0.6217108279152985]
  heading: -0.8437881057507579
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r1
  position: [4.184566130726647, -0.05512469443169388]
  heading: 2.435251820670432
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r2
  position: [3.254987493336192, -0.50243038189355]
  heading: -2.1274129827593953
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r3
  position: [2.235291079754934, -0.7744200529572915]
  heading: -1.4348959140060022
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r4
  position: [1.5860125144282509, 0.6383643424004928]
  heading: 1.6025980089289282
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
links: chain
cost: {kappa_c: 1.0, kappa_m: 171.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [4.799644799555371, -1.25]
  - [4.799644799555371, 1.25]
  - [2.6997868797332227, 1.25]
  - [2.2498223997776856, 0.3]
  - [1.7998579198221485, 1.25]
  - [-0.3, 1.25]
