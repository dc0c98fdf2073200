# faults: {"seed": 34, "late": true, "loss": 0.3, "noise": 0.0, "deaths": {}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [2.8228581406915625, 0.0]
relays:
- name: r0
  position: [2.1916061447091306, -0.8601970847684595]
  heading: 2.42933138623967
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r1
  position: [1.790989943844732, 0.012251553718165775]
  heading: -0.4535185823436154
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r2
  position: [0.719427086137898, -0.028276654346917507]
  heading: 2.093566668204568
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r3
  position: [2.363783833849131, 0.47450644652006657]
  heading: -2.7198036284686977
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
links: chain
cost: {kappa_c: 1.0, kappa_m: 81.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [3.1228581406915623, -1.25]
  - [3.1228581406915623, 1.25]
  - [1.6937148844149374, 1.25]
  - [1.4114290703457812, 0.3]
  - [1.129143256276625, 1.25]
  - [-0.3, 1.25]
