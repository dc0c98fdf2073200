# faults: {"seed": 1429, "late": false, "loss": 0.3, "noise": 0.0, "deaths": {"r3": 4.380809187048435}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [3.376555808836284, 0.0]
relays:
- name: r0
  position: [1.1865197102570813, 0.9712820680759586]
  heading: -1.7067544467873978
  robot: {}
- name: r1
  position: [2.777269730655938, 0.2758666079076961]
  heading: -1.6148267937517318
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r2
  position: [2.1853365308610133, -0.4748604452121814]
  heading: 0.28802542395124275
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r3
  position: [0.47017870217187, 0.8624860704645745]
  heading: 2.8519569827152473
  robot: {model: diff_drive}
- name: r4
  position: [1.1747823970622422, -0.590325051870197]
  heading: -1.8601224682815596
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
links: chain
cost: {kappa_c: 1.0, kappa_m: 81.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [3.6765558088362837, -1.25]
  - [3.6765558088362837, 1.25]
  - [-0.3, 1.25]
