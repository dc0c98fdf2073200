# faults: {"seed": 15, "late": false, "loss": 0, "noise": 0.0, "deaths": {}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [3.4146965379739824, 0.0]
relays:
- name: r0
  position: [2.731757230379186, 0.0]
  heading: -2.9359143385326947
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r1
  position: [2.0488179227843895, 0.0]
  heading: -1.5650664170698527
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r2
  position: [1.365878615189593, 0.0]
  heading: -2.424213825049611
  robot: {}
- name: r3
  position: [0.6829393075947965, 0.0]
  heading: 0.3853764641477593
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
links: chain
cost: {kappa_c: 1.0, kappa_m: 81.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [3.7146965379739822, -1.25]
  - [3.7146965379739822, 1.25]
  - [-0.3, 1.25]
