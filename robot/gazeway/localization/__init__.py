"""Where the chair is, and how sure that is. The default localizer is `mcl`. For each scan:

1. `dead_reckoning` gives the step since the last scan.
2. `particle_filter` proposes a pose, by `motion_model` and either `likelihood_field` or `beam_model`.
3. `pose_tracker` refines it by `scan_matching`, and `integrity` checks that the scan fits there.
4. When the chair is lost or in `doubt`, it relocalizes: `global_search` finds hypotheses on the whole map, and
   `relocalization` ranks them.

`scan_map` holds the map with its learnt layer. `localizer` is the interface, `odometry_calibration` serves the slip
check, and `papers/` holds the other localizers.
"""
