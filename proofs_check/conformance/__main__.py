"""The reference as a port: `proofs-check conform -- python -m proofs_check.conformance`."""

import multivaw

from .serving import serve

serve(multivaw)
