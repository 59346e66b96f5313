"""An independent audit of arXiv:2402.14578. Its interface is the `proofs-check` command."""
