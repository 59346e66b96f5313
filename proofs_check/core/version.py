"""The version of this project, read here so that the audit need not load the forecaster."""

from importlib import metadata


def version() -> str:
    """The installed version, or "unknown" for source files that were never installed."""
    try:
        return metadata.version("multivaw")
    except metadata.PackageNotFoundError:
        return "unknown"
