"""Finds the folders that a wheel holds inside a package and a checkout holds at its root."""

from pathlib import Path


def bundled_folder(package_file: str, in_wheel: str, in_checkout: str) -> Path:
    package = Path(package_file).parent
    return package / in_wheel if (package / in_wheel).is_dir() else package.parents[1] / in_checkout
