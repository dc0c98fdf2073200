# A lead robot explores a mine that nobody has mapped. Run it with `--explore`, which hides the map:
# the relays then drive only where its lidar has shown floor. It looks into a dead end on its way,
# and the chain makes way as it comes back. On real robots, write `map: live`.
version: 1
map: maps/tunnel.yaml
radio:
  preset: wifi_tunnel
  tx_power: 10  # dBm
  sensitivity: -72  # dBm; what a video stream needs
bases:
  - {name: operator, position: [2.0, 4.0]}
  - name: lead
    position: [7.4, 4.0]
    robot: {model: diff_drive, radius: 0.3, max_speed: 0.5}
    yields: true  # it obeys the planner's speed limit
    # Simulators drive it along this. Under `--explore` the planner is not told.
    path: [[16, 4], [20, 15], [26, 13.9], [27.6, 7.6], [26, 13.9], [31, 13], [39.5, 19.6]]
relays:
  - {name: relay1, position: [3.0, 4.0]}
  - {name: relay2, position: [4.1, 4.0]}
  - {name: relay3, position: [5.2, 4.0]}
  - {name: relay4, position: [6.3, 4.0]}
links: chain
cost: {kappa_c: 1.0, kappa_m: 10.0, alpha: 0.95}
robot:
  model: diff_drive
  max_speed: 0.8
  max_turn_rate: 2.0
  max_acceleration: 1.5
  radius: 0.22
  pose_source: pose
safety:
  min_separation: 0.6
