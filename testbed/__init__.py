"""What tests and benchmarks share: a live server, a browser, databases and small floor plans."""
