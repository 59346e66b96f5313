"""The reference as a port: `proofs-check conform -- python -m proofs_check.conformance`."""

import argparse

from ..core.implementation import REFERENCE
from ..mistakes import MISTAKES
from .serving import serve

wrong = {mistake.name: mistake.implementation for mistake in MISTAKES}
parser = argparse.ArgumentParser(prog="python -m proofs_check.conformance", description=__doc__)
parser.add_argument("mistake", nargs="?", choices=wrong, metavar="MISTAKE", help="one to make")
serve(wrong.get(parser.parse_args().mistake, REFERENCE))
