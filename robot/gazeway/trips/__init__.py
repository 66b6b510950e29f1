"""From orders to motion.

`pilot.py` obeys orders, by the state machine in `states.py`, and runs one of the `modes/` at a time. A trip's mode
hands each leg to `route_executor.py`, which plans, follows, replans and recovers.
"""
