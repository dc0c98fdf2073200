# Three relays hold the office's link, and two spares relieve them in turn. The batteries are tiny,
# so that the first spare sets out after four minutes.
version: 1
map: maps/office.yaml
radio:
  preset: wifi_office
  tx_power: 0  # dBm; a small, low-power radio
  sensitivity: -72  # dBm; what a video stream needs
bases:
  - {name: lab, position: [1.0, 1.0]}
  - {name: desk, position: [17.4, 8.0]}
relays:
  - {name: relay1, position: [2.2, 1.2], heading: 0.8}
  - {name: relay2, position: [3.2, 1.8], heading: 0.8}
  - {name: relay3, position: [4.2, 2.6], heading: 1.2}
  - {name: spare1, position: [1.0, 2.2], spare: true}
  - {name: spare2, position: [1.0, 3.2], spare: true}
links: chain
step_period: 0.2
robot:
  model: diff_drive
  max_speed: 0.6
  max_turn_rate: 2.0
  max_acceleration: 1.0
  radius: 0.18
  pose_source: start_relative_odometry
  battery: {capacity: 1.5, idle_power: 7, drive_power: 4, charge_power: 20}  # Wh and W
safety:
  min_separation: 0.5
