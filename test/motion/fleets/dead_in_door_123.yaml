# faults: {"seed": 123, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r5": 0.0}}
version: 1
bases:
- name: west
  position: [0.4920045954634019, 2.3359758083765825]
- name: east
  position: [6.03021983093394, 1.0236503585089891]
relays:
- name: r0
  position: [4.104068779805466, 3.7053859016417334]
  heading: -0.5754829402900881
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
- name: r1
  position: [2.801094128191963, 1.2159959450359437]
  heading: -0.47618384272361913
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r2
  position: [1.615867767978617, 2.0412148763426776]
  heading: 2.712127863169683
  robot: {model: diff_drive, max_speed: 0.306, max_turn_rate: 1.9, max_acceleration: 0.9, can_reverse: false, radius: 0.175}
- name: r3
  position: [5.573166970129407, 0.3157911021639416]
  heading: 2.4720771943766033
  robot: {model: diff_drive, max_speed: 0.22, max_turn_rate: 2.84, max_acceleration: 2.5, max_turn_acceleration: 3.2, radius: 0.124}
- name: r4
  position: [5.8953443773596135, 1.4586848549280218]
  heading: 1.9714560700958543
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
- name: r5
  position: [3.975, 1.3]
  heading: -2.4857035423830247
  robot: {max_speed: 1.0, max_acceleration: 0.5, radius: 0.1}
- name: r6
  position: [3.2046214159440756, 2.348198584143085]
  heading: -0.03063753169999739
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
- name: r7
  position: [5.76660823417869, 2.6182855529262734]
  heading: -2.6425026238142584
  robot: {model: diff_drive, max_speed: 0.8, max_turn_rate: 1.5, max_acceleration: 0.4, max_turn_acceleration: 1.0, can_reverse: false, radius: 0.15}
links: chain
cost: {kappa_c: 1.0, kappa_m: 27.0, alpha: 0.9}
map: dead_in_door_123_map.yaml
safety: {min_separation: 0.4}
