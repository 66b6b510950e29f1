"""Every rule that slows or brakes the chair. `events.py` says how hard each event brakes.

guard                 full braking before any collision, keep-out zone or unseen space; it has the last word
braking               carries out a stop, and stops for a fault or a lost pose
people_braking        brakes for someone who comes too close, or leans on the chair
health_monitor        faults of the sensors, the drive, the battery and the clock; bumpers and the emergency stop
wheel_monitor         a wheel that stalls, slips or runs away (wheel_speed_check, slip_check, cusum)
heartbeats            stops a trip when nobody is left who could stop it
hold_to_run           stops an attendant's drive when the control is released, or falls silent
speed_limits          slows along a route, and stops short of what blocks it (obstacle_gaps, people_speed_limits)
manual_speed_limit    slows an attendant's drive near obstacles
visibility            which space the sensors have seen, for the guard and the speed limits

Two more reasons come from outside. A Stop or Pause order brakes through `braking`; the server sends a Stop when it
loses the rider's eyes. And a route brings its own speed limits for bends and doors (`planning/safe_pace.py` and
`control/speed_profile.py`).
"""
