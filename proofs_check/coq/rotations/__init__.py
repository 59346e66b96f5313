"""The proofs about rotations.py, with its rounding. Read `Rounded.v` first, then `Plain.v`."""
