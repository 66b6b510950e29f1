"""Every measured figure in docs/benchmarks.md. Run `make benchmark`, or `python -m benchmarks --help`."""
