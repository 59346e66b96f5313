"""The installer, on a PATH that holds only stand-ins for apt and sudo."""

import os
import platform
import shutil
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest

from proofs_check.coq import install
from proofs_check.coq.systems import PACKAGES, how_to_get_coq
from proofs_check.coq.toolchain import Toolchain

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins are shell scripts")


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Set up a machine without Coq, and return a function that lists the calls to apt-get."""
    (tmp_path / "env").symlink_to(shutil.which("env"))
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("MULTIVAW_NO_COQ", raising=False)
    log = tmp_path / "log"
    log.touch()

    def set_up(*, uid=0, sudo=None, candidate="8.16.1+dfsg-1", apt_get="exit 0"):
        monkeypatch.setattr(os, "geteuid", lambda: uid)
        scripts = {
            "apt-cache": f'echo "  Candidate: {candidate}"',
            "apt-get": apt_get and f'echo "$DEBIAN_FRONTEND $*" >> "{log}"; {apt_get}',
            "sudo": sudo,
        }
        for name, body in scripts.items():
            if body:
                (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
                (tmp_path / name).chmod(0o755)
        return lambda: log.read_text().splitlines()

    return set_up


@pytest.mark.parametrize(
    "machine",
    [
        {},
        {"uid": 1000, "sudo": '[ "$1" = -n ] && shift && "$@"'},
        {"candidate": "(none)"},
        {"candidate": "8.20.1+dfsg-1"},
    ],
)
def test_it_says_so_and_then_installs(system, monkeypatch, machine):
    calls, said = system(**machine), []
    monkeypatch.setattr("builtins.print", lambda text, **_: said.append((text, len(calls()))))
    install.main()
    announcement, calls_before = said[0]
    assert "MULTIVAW_NO_COQ=1" in announcement
    assert calls_before == 0
    update, installation = calls()
    assert update.endswith("update")
    assert installation.startswith("noninteractive -qq install -y")
    assert installation.endswith(" ".join(PACKAGES))


@pytest.mark.parametrize(
    ("machine", "reason"),
    [
        ({"uid": 1000}, "password"),
        ({"uid": 1000, "sudo": "exit 1"}, "password"),
        ({"apt_get": None}, "no apt-get"),
        ({"candidate": "8.18.0+dfsg-1"}, "offers Coq 8.18.0"),
    ],
)
def test_it_explains_why_it_cannot(system, capsys, machine, reason):
    calls = system(**machine)
    install.main()
    said = capsys.readouterr().out
    assert calls() == []
    assert reason in said
    assert how_to_get_coq() in said


@pytest.mark.parametrize(
    ("kind", "release", "remedy"),
    [
        ("linux", {"ID": "debian", "VERSION_ID": "12"}, "apt-get install coq"),
        ("linux", {"ID": "debian", "VERSION_ID": "13"}, "apt-get install coq"),
        ("linux", {"ID": "debian"}, "make container"),
        ("linux", {"ID": "ubuntu", "VERSION_ID": "24.04"}, "make container"),
        ("linux", {"ID": "ubuntu", "VERSION_ID": "26.04"}, "apt-get install coq"),
        ("darwin", None, "make container"),
        ("win32", None, "On Windows"),
    ],
)
def test_the_remedy_suits_the_system(monkeypatch, kind, release, remedy):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", kind)
        patch.setattr(platform, "freedesktop_os_release", Mock(side_effect=[release or OSError]))
        said = how_to_get_coq()
    assert remedy in said


def test_the_container_installs_the_same_packages():
    recipe = (Path(__file__).parents[2] / "Dockerfile").read_text(encoding="utf-8")
    assert set(PACKAGES) <= set(recipe.split())


def test_a_failure_of_apt_is_reported_and_not_raised(system, capsys):
    system(apt_get="echo 'E: no network' >&2; exit 100")
    install.main()
    assert "apt-get failed: E: no network" in capsys.readouterr().out


def test_opting_out(system, monkeypatch, capsys):
    calls = system()
    monkeypatch.setenv("MULTIVAW_NO_COQ", "1")
    install.main()
    assert (calls(), capsys.readouterr().out) == ([], "")


def test_nothing_happens_when_coq_is_there(system, monkeypatch, capsys):
    calls = system()
    monkeypatch.setattr(install, "find_toolchain", lambda: Toolchain("8.16.1", ""))
    install.main()
    assert (calls(), capsys.readouterr().out) == ([], "")
