# The radio reaches 10 m, and the bases are 24 m apart. Three relays start near the first.
# They spread to 6, 12 and 18 m. When the middle one dies, the others are out of each other's reach.
version: 1
bases:
  - {name: base1, position: [0, 0]}
  - {name: base2, position: [24, 0]}
relays:
  - {name: relay1, position: [2, 1]}
  - {name: relay2, position: [4, -1]}
  - {name: relay3, position: [6, 1]}
links: chain
cost: {kappa_c: 1, kappa_m: 20, alpha: 0.95}
robot: {max_speed: 1.5}
radio: {tx_power: 0, loss_at_1m: 40, exponent: 2.5, sensitivity: -65}
