"""Orders, and the life of a trip."""
