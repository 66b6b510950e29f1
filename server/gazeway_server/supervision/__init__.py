"""Alerts for carers, their proposals of trips, and who is watching."""
