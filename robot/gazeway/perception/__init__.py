"""From raw readings to what the chair senses now. The default path, in each cycle:

1. `overhang` masks the echoes of whatever travels with the chair.
2. `percept` gathers the readings into a `Percept`: `odometry` tracks the wheels, `lasers` drops frozen and blind
   scans, `deskew` takes the chair's motion out of the rest, and `view` puts their beams in one frame.
3. Given a pose, `surroundings` passes `unmapped_echoes` to `obstacle_memory` (marking and ray clearing, in
   `obstacles/`) and to the people tracker (in `people/`).

For the guard, `free_space` keeps a rolling grid of what beams have crossed, and `no_echo` explains beams without an
echo. `sonar`, `sonar_memory`, `reflectors`, `signs` and `wheel_filter` serve chairs with other sensors.
"""
