"""The learners under audit. Checks take them as an argument, so that wrong ones can be tried."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import multivaw


@dataclass(frozen=True)
class Implementation:
    """Constructors with the reference's signatures. Checks call only `predict` and `update`."""

    MultiVAW: Callable[..., Any] = multivaw.MultiVAW
    VAW: Callable[..., Any] = multivaw.VAW
    MultiVAWOHF: Callable[..., Any] = multivaw.MultiVAWOHF
    MetaVAW: Callable[..., Any] = multivaw.MetaVAW
    FTRL: Callable[..., Any] = multivaw.FTRL
    OGD: Callable[..., Any] = multivaw.OGD


REFERENCE = Implementation()
