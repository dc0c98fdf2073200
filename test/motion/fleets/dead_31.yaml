# faults: {"seed": 31, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r3": 0.3835314624989672}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [4.218845375238195, 0.0]
relays:
- name: r0
  position: [1.0726802318647408, 0.485947815352308]
  heading: -0.13011847082390693
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r1
  position: [0.3786197819709433, 0.7215934753016657]
  heading: -2.195457573339474
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r2
  position: [2.016145716505948, -0.567762589918626]
  heading: 0.8065862867591105
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r3
  position: [4.112766314567033, 0.3961356734102355]
  heading: 0.30101311593915225
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r4
  position: [0.16407415515490414, 0.34287063022892994]
  heading: -0.8542520088520758
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
links: chain
cost: {kappa_c: 1.0, kappa_m: 27.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [4.518845375238195, -1.25]
  - [4.518845375238195, 1.25]
  - [-0.3, 1.25]
