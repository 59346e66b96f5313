"""The `vectors` and `conform` commands."""

import argparse


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Each sub-parser sets `command`, a function from its arguments to an exit status."""
