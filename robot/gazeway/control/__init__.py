"""Turning a route into smooth motion."""
