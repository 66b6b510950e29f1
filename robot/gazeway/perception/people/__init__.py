"""Leg detection and people tracking."""
