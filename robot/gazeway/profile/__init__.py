"""The chair profile: what a chair is made of, and how it may move."""
