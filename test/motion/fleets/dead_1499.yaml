# faults: {"seed": 1499, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r2": 1.1528649261148016}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [4.461244698124045, 0.0]
relays:
- name: r0
  position: [2.878294695087903, -0.7378969464195295]
  heading: -0.13411285901655567
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
- name: r1
  position: [3.15256524798965, 0.04038562801876022]
  heading: -1.1512335793712594
  robot: {}
- name: r2
  position: [0.41384236476826664, -0.34893362077505974]
  heading: 0.6872937049484356
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r3
  position: [4.2709140520762725, 0.34354621201024527]
  heading: -2.392855538611936
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
links: chain
cost: {kappa_c: 1.0, kappa_m: 27.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [4.761244698124044, -1.25]
  - [4.761244698124044, 1.25]
  - [-0.3, 1.25]
