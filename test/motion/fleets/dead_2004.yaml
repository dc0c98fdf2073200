# faults: {"seed": 2004, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r4": 0.0}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [5.56911059951967, 0.0]
relays:
- name: r0
  position: [3.0561700509157728, -0.22703698120381022]
  heading: -1.1722628346889707
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r1
  position: [4.352536453784755, -0.12089384497830657]
  heading: 0.05163586102322748
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r2
  position: [3.287957202652607, 0.6947162887436622]
  heading: -0.9182615223256536
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r3
  position: [2.169420582382836, 0.7356236933489384]
  heading: 1.330031230593443
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r4
  position: [5.311178888464227, -0.04245334841426818]
  heading: 0.22732538034515093
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
links: chain
cost: {kappa_c: 1.0, kappa_m: 171.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [5.8691105995196695, -1.25]
  - [5.8691105995196695, 1.25]
  - [-0.3, 1.25]
