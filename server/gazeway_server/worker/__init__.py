"""The worker process, which runs the navigator, and the watchdog that keeps it alive."""
