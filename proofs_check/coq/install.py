"""Install Coq and MathComp from Debian's packages, if that needs no prompt.

    python -m proofs_check.coq.install

Set MULTIVAW_NO_COQ=1 to opt out. The exit status is always 0: the audit runs without Coq too.
"""

import argparse
import os
import re
import shutil
import subprocess

from ..core.evidence import Failed, Skipped
from .systems import PACKAGES, TESTED, how_to_get_coq, series
from .toolchain import find_toolchain

OPT_OUT = "MULTIVAW_NO_COQ"


def _opted_out() -> bool:
    return os.environ.get(OPT_OUT, "").lower() not in ("", "0", "false")


def main() -> None:
    if _opted_out() or _is_installed():
        return
    try:
        _install()
    except (Skipped, OSError, subprocess.SubprocessError) as reason:
        print(
            f"Coq was not installed: {reason}. All but the proofs will still be checked.\n"
            f"For the proofs, {how_to_get_coq()}."
        )


def _is_installed() -> bool:
    try:
        find_toolchain()
    except (Skipped, Failed):
        return False
    return True


def _install() -> None:
    if not (shutil.which("apt-get") and shutil.which("apt-cache")):
        raise Skipped("this system has no apt-get")
    _refuse_untested(_candidate())
    apt_get = [*_as_root(), "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    print(
        f"Installing {' '.join(PACKAGES)} with apt-get, to check the proofs (about 2 GB).\n"
        f"Set {OPT_OUT}=1 to do without.",
        flush=True,
    )
    # A failure here is ignored, since one unreachable source need not stop the installation.
    _run(*apt_get, "update")
    _refuse_untested(_candidate())
    done = _run(*apt_get, "install", "-y", "--no-install-recommends", "--no-remove", *PACKAGES)
    if done.returncode:
        raise Skipped(f"apt-get failed: {' '.join(done.stderr.split())[-300:].rstrip('.')}")
    print("Coq is installed. The first audit builds the proofs, which takes a few minutes.")


def _candidate() -> str | None:
    """The version of Coq that apt would install, if it knows of one."""
    found = re.search(r"Candidate: (\d\S*)", _run("apt-cache", "policy", "coq").stdout)
    return found[1] if found else None


def _refuse_untested(version: str | None) -> None:
    if version and not any(name.startswith(f"Coq {series(version)},") for name in TESTED):
        raise Skipped(f"apt offers Coq {version}, for which the statements have no record of pins")


def _as_root() -> list[str]:
    if os.geteuid() == 0:
        return []
    if shutil.which("sudo") and _run("sudo", "-n", "true").returncode == 0:
        return ["sudo", "-n"]
    raise Skipped("that would need a password")


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        env={**os.environ, "LC_ALL": "C"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


if __name__ == "__main__":
    argparse.ArgumentParser(
        prog="python -m proofs_check.coq.install",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    ).parse_args()
    main()
