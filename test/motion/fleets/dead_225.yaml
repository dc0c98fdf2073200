# faults: {"seed": 225, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r1": 0.5841681419252187}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [2.664258290153613, 0.0]
relays:
- name: r0
  position: [2.45079344640677, -0.8978605176945562]
  heading: 0.7563424909577523
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r1
  position: [0.20104891786647835, 0.24111389239548298]
  heading: 0.6378294019022421
  robot: {}
- name: r2
  position: [2.5822362410012656, 0.044815625640426626]
  heading: 0.19286420748442312
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
links: chain
cost: {kappa_c: 1.0, kappa_m: 27.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [2.9642582901536128, -1.25]
  - [2.9642582901536128, 1.25]
  - [-0.3, 1.25]
