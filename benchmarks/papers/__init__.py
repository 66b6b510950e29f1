"""The experiments of the five papers, rerun."""
