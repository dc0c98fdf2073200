# A lead robot drives 45 m into a mine, and four relays follow it so that it stays in reach of
# its operator. A metre or two of rock ends a link, so each bend needs a relay.
version: 1
map: maps/tunnel.yaml
radio:
  preset: wifi_tunnel
  tx_power: 10  # dBm
  sensitivity: -72  # dBm; what a video stream needs
bases:
  - {name: operator, position: [2.0, 4.0]}
  - name: lead
    position: [9.0, 4.0]
    robot: {model: diff_drive, radius: 0.3, max_speed: 0.5}
    path: [[16, 4], [20, 15], [31, 13], [39.5, 19.6]]  # simulators drive it along this
relays:
  - {name: relay1, position: [3.2, 4.0]}
  - {name: relay2, position: [4.6, 4.0]}
  - {name: relay3, position: [6.0, 4.0]}
  - {name: relay4, position: [7.4, 4.0]}
links: chain
cost: {kappa_c: 1.0, kappa_m: 10.0, alpha: 0.95}
robot:
  model: diff_drive
  max_speed: 0.8
  max_turn_rate: 2.0
  max_acceleration: 1.5
  radius: 0.22
  pose_source: start_relative_odometry
safety:
  min_separation: 0.6
