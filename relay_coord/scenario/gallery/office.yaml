# Three wheeled robots link a lab to an office at the far corner of an 18 m × 11 m floor.
# They start beside the lab's base, out of reach of the other, and drive through two doors.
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
links: chain
cost: {kappa_c: 1.0, kappa_m: 40.0, alpha: 0.95}
robot:
  model: diff_drive
  max_speed: 0.6
  max_turn_rate: 2.0
  max_acceleration: 1.0
  radius: 0.18
  pose_source: start_relative_odometry
safety:
  min_separation: 0.5
