"""Edited copies of paper.py."""

import ast
from pathlib import Path

from multivaw import paper

SOURCE = Path(paper.__file__).read_text(encoding="utf-8")
LAST_OF_UPDATE = "        self.t = self.t + 1\n"  # in MultiVAW


def edited(old, new):
    assert old in SOURCE
    return SOURCE.replace(old, new, 1)


def flipped_signs():
    """For each + and − in the file: the def or class that holds it, and the new text."""
    tree = ast.parse(SOURCE)
    for top in tree.body:
        for node in ast.walk(top):
            sign = getattr(node, "op", None)
            other = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.USub: ast.UAdd}.get(type(sign))
            if other:
                node.op = other()
                yield top.name, ast.unparse(tree)
                node.op = sign


def swapped(path, one, other):
    """Two names exchanged throughout the def at this path, such as "OGD.__init__"."""
    tree = place = ast.parse(SOURCE)
    for part in path.split("."):
        (place,) = (node for node in place.body if getattr(node, "name", "") == part)
    for node in ast.walk(place):
        for field in "arg", "id":
            if (name := getattr(node, field, None)) in (one, other):
                setattr(node, field, other if name == one else one)
    return ast.unparse(tree)
