"""Maps, places, reflectors and the log of trips."""
