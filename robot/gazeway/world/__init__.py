"""The floor plan, with its zones and places, and the geometry of its grid."""
