"""Reading text, tables and settings as people really save them."""
