"""The toolchains on which the proofs were run, and how a given system can get one."""

import platform
import sys

# These toolchains have their digests in the records of the pins. Each is that of one system.
TESTED = {"Coq 8.16, MathComp 1.15": "Debian 12", "Coq 8.20, MathComp 2.3": "Debian 13"}
# Ubuntu 26.04 has the versions of Debian 13.
_WITH_TESTED_PACKAGES = {*TESTED.values(), "Ubuntu 26.04"}
PACKAGES = (
    "coq",
    "libcoq-mathcomp-algebra",
    "libcoq-mathcomp-algebra-tactics",
    "libcoq-mathcomp-analysis",
    "libcoq-mathcomp-real-closed",
    "libcoq-mathcomp-zify",
)
WITH_APT = f"run `sudo apt-get install {' '.join(PACKAGES)}`"


def series(version: str) -> str:
    """The first two numbers of a version: "8.16" for "8.16.1+dfsg"."""
    return ".".join(version.split(".")[:2])


def with_container() -> str:
    """The remedy that works on any system."""
    if sys.platform == "win32":
        return "use Docker, as the README shows under On Windows"
    return "run `make container` in a clone, with Docker or Podman"


def how_to_get_coq() -> str:
    """The system's own packages where they are a tested toolchain, and otherwise the container."""
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return with_container()
    name = f"{release.get('ID', '').capitalize()} {release.get('VERSION_ID')}"
    return WITH_APT if name in _WITH_TESTED_PACKAGES else with_container()
