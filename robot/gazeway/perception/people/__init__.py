"""People tracking. `tracker` runs it: `leg_detector` finds legs, `scan_history` tells which have moved,
`person_track` does data association and track confirmation, and `gait_filter` estimates each person's motion.
"""
