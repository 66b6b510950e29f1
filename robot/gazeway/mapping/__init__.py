"""Builds a map from a drive, by pose-graph SLAM with loop closure. `slam.Slam` is the entry point.

1. `observation` picks the cycles in which the chair has moved, and `self_filter` removes the echoes of its own body.
2. `mapper` is the front end: it matches each scan to a submap of recent keyframes with `icp`, and adds keyframes.
3. `loop_closure` finds places that were seen before, with `correlative_matching` and then `icp`.
4. `pose_graph` is the back end: it optimizes the keyframes' poses under all the constraints.
5. `occupancy` draws the scans at their optimized poses into an occupancy grid.
6. `driven_floor` clears what the chair drove over, and `glass` marks the panes that the grid has outvoted.
7. `map_fit` warns where the scans contradict the map.
"""
