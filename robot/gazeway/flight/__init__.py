"""The flight recorder: all that the navigator was given, as MCAP, and running it through the navigator again."""
