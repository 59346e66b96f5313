"""Kinds of evidence that several claims share. A claim calls them; they state no claim."""
