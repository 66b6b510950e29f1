"""Maps, history and accounts, in SQLite or PostgreSQL."""
