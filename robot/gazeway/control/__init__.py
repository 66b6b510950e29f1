"""Path following: turns a route into smooth velocity commands. Each cycle, the default path runs these steps.

1. `latency` predicts where the chair will be when the next command takes effect.
2. `predictive_follower` tracks the route from there, within the limits that `speed_profile` sets along it.
3. `velocity_smoother` limits acceleration and jerk. The guard in `safety/` then has the last word.

`follower` is the protocol. `papers/` holds the alternatives: pure pursuit, a vector field, turn-drive-turn and an LQR.
"""
