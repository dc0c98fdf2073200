# faults: {"seed": 220, "late": true, "loss": 0, "noise": 0.0, "deaths": {"r3": 0.29658999862530455}}
version: 1
bases:
- name: west
  position: [0.0, 0.0]
- name: east
  position: [3.6618559855463744, 0.0]
relays:
- name: r0
  position: [1.8843429048455935, 0.612998873445697]
  heading: -3.0110750192377234
  robot: {model: diff_drive}
- name: r1
  position: [1.2810145303223073, -0.6021432775268232]
  heading: 1.4418649076262868
  robot: {model: diff_drive}
- name: r2
  position: [2.0222364184687582, -0.48299914277995004]
  heading: -1.1153888211106753
  robot: {model: diff_drive}
- name: r3
  position: [0.04842026499752064, -0.10497459558191435]
  heading: 0.4939856770823452
  robot: {model: diff_drive}
links: chain
cost: {kappa_c: 1.0, kappa_m: 81.0, alpha: 0.9}
safety:
  min_separation: 0.4
  geofence:
  - [-0.3, -1.25]
  - [3.961855985546374, -1.25]
  - [3.961855985546374, 1.25]
  - [-0.3, 1.25]
