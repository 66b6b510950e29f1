"""Where the chair is, and how sure that is."""
