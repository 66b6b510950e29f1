"""Who may see and order what."""
