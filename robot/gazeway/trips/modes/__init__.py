"""The ways of moving, one class each. The pilot runs one of them at a time."""
