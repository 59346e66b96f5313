"""The machine-checked proofs in `theories/`, and the harness that runs Coq on them."""

__all__: list[str] = []
