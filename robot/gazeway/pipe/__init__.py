"""The navigator in lock step with another simulator or robot: one JSON line in for each cycle, and one out."""
