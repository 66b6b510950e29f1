"""Every reason for which the chair slows or brakes.

The rules are here:

guard                 brakes in full before a collision, a keep-out zone or unseen space; it vets every command
people_braking        brakes for someone who comes too close, or leans on the chair
health_monitor        faults of the sensors, the drive, the battery and the clock; bumpers and the emergency stop
wheel_monitor         a wheel that stalls, slips or runs away (wheel_speed_check, slip_check, cusum)
heartbeats            stops a trip when nobody is left who could stop it
hold_to_run           stops an attendant's drive when the control is released, or falls silent
speed_limits          slows along a route, and stops short of what blocks it (obstacle_gaps, people_speed_limits)
manual_speed_limit    slows an attendant's drive near obstacles
manoeuvre_room        cuts short a nudge or a look round that has no room, and moves a goal that has none
visibility            which space the sensors have seen, for the guard and the speed limits
braking               stops for a fault or a lost pose, and carries out every stop. `events.py` says how hard each event
                      brakes, except that an objection of the guard or of people_braking always brakes in full

The chair also stops when its move ends, and that is decided elsewhere:

trips/pilot           a Stop, a Pause, a new pose, or a new trip that replaces the old one
trips/route_executor  it arrives or gives up, or must plan anew because it has strayed or its outline has grown
Stop orders           also come from the server and the rider's page when the eyes are lost, from the worker when the
                      server ends or the map changes, and from the pipe for a bad line

Below the navigator, `devices/rig.py` withholds the command for a hand on the joystick, a drive's problem or a late
cycle, and each real drive's own watchdog brakes 0.2 s after its last command.

Top speeds are no rules. They come from the profile, the rider's settings, each mode in `trips/modes/`, and a route's
own bends and doors (`control/speed_profile.py`, `planning/safe_pace.py`).
"""
