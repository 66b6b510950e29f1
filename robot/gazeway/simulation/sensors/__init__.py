"""The simulated sensors, with their noise and their flaws."""
