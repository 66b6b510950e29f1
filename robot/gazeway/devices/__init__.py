"""The hardware, as the worker sees it."""
