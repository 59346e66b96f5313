"""From paper.py to Coq, and the proofs about the result. See docs/proved-code.md."""
