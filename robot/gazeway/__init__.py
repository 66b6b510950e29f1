"""Navigation for a wheelchair that drives itself to the place its rider looks at."""
