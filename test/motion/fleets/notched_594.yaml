# faults: {"seed": 594, "late": true, "loss": 0.3, "noise": 0.0, "deaths": {}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [5.072404115077788, 0.0]
relays:
- name: r0
  position: [4.406430471759155, 0.5064924149819119]
  heading: -0.7903756076324333
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r1
  position: [1.585145090571042, -0.5404587550792446]
  heading: -1.5319646287791715
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r2
  position: [2.963366155355367, -0.1668980192641898]
  heading: 2.8981414090283284
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r3
  position: [3.765576181943402, -0.3340393884909476]
  heading: -0.7025492241873676
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r4
  position: [0.6407189473716374, -0.01659469794558821]
  heading: -1.9003099026714414
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
links: chain
cost: {kappa_c: 1.0, kappa_m: 171.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [5.372404115077788, -1.25]
  - [5.372404115077788, 1.25]
  - [3.043442469046673, 1.25]
  - [2.536202057538894, 0.3]
  - [2.028961646031115, 1.25]
  - [-0.3, 1.25]
