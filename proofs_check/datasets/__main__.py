"""`python -m proofs_check.datasets DIR`, which `make data` calls: fill DIR with the real data."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from proofs_check.datasets.fetching import download
from proofs_check.datasets.loading import FILES, load


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status is 0 if every data set is in the folder and loads, and 2 if not."""
    parser = argparse.ArgumentParser(
        prog="python -m proofs_check.datasets",
        description="Download the data sets of the audit that a folder lacks.",
    )
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args(argv).folder
    print("Downloading the data sets that the folder lacks. This can take minutes.", flush=True)
    try:
        download(folder)
        for name in FILES:
            rounds, nodes = load(name, folder).Y.shape
            print(f"{name}: {nodes} series, {rounds} rounds")
    except (ValueError, OSError) as error:
        print(f"The data is not complete: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
