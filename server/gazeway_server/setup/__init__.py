"""Setting a home up: its floors and their versions, importing, checking and mapping."""
