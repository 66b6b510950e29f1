"""Global path planning. The default is `outline_planner.OutlinePlanner`, which plans for the chair's true footprint.

1. `costmap` turns the map into a distance field, and adds what the sensors see.
2. `heuristic` spreads the cost to go from the goal, with Dijkstra's search in `wavefront`.
3. `hybrid_astar` searches over x, y and heading, and checks each pose for collision with `footprint`.
4. `elastic_band` smooths the path and centres it in doors.
5. `safe_pace` adds a speed limit to each pose. The result is a `planner.Route`.

A chair that starts against a wall first moves clear by `escape`. `papers/` holds the alternative planners.
"""
