"""The version of this project, which both commands and the audit's report give."""

from importlib import metadata


def version() -> str:
    """The installed version, or "unknown" for source files that were never installed."""
    try:
        return metadata.version("multivaw")
    except metadata.PackageNotFoundError:
        return "unknown"
