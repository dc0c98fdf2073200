free_thresh: 0.196
image: dead_in_door_123_map.pgm
negate: 0
occupied_thresh: 0.65
origin:
- 0.0
- 0.0
- 0.0
resolution: 0.05
