"""A chair and a world with the flaws of real ones."""
