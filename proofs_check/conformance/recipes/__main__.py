"""Write the stored test vectors afresh, into the folder that is given."""

import argparse
from pathlib import Path

from ..cases import LEARNERS, dumps, file_name
from . import vectors

parser = argparse.ArgumentParser(description="Compute the vectors afresh.")
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
folder.mkdir(parents=True, exist_ok=True)
for learner in LEARNERS:
    (folder / file_name(learner)).write_bytes(dumps(vectors(learner)).encode())
