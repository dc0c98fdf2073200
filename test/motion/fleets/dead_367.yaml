# faults: {"seed": 367, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r2": 1.3450676219832287}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [4.174294150626373, 0.0]
relays:
- name: r0
  position: [3.0031322028715275, 0.861728295613803]
  heading: -2.4089569652079588
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r1
  position: [0.9173457304172011, 0.7388114726497992]
  heading: -1.5901353399702864
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r2
  position: [2.1407003586400726, 0.9495870452201587]
  heading: 1.460922973437473
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r3
  position: [2.497735138510157, 0.11557743937135845]
  heading: -2.200717843862475
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
- name: r4
  position: [1.7722050081023375, -0.49540953690561507]
  heading: 0.6769896074113264
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
links: chain
cost: {kappa_c: 1.0, kappa_m: 81.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [4.474294150626373, -1.25]
  - [4.474294150626373, 1.25]
  - [-0.3, 1.25]
