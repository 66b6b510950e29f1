"""Starting and running the server: its settings, its log and the FastAPI application."""
