"""The classes that a user has given, and the options with which they are checked."""

import numbers
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from multivaw import paper

from ..conformance.examination import Examination, examine
from ..conformance.planning import plan
from ..conformance.playing import Result
from ..conformance.protocol import Conversation
from ..conformance.serving import (
    PAPER_PARAMETERS,
    Constructor,
    StrictPort,
    constructors_in,
    may_take,
)
from ..conformance.transcript import transcript

CLASSES = ("MultiVAW", "VAW", "MultiVAWOHF", "MetaVAW")
FEATURES = ("matrices", "schedules")
_WANTED = "give a module, an object or a dict with any of MultiVAW, VAW, MultiVAWOHF and MetaVAW"


class Subject:
    """What is under test. It raises ValueError if an argument is wrong."""

    def __init__(
        self, learners: object, lacks: str | Sequence[str], exact: bool, seed: int
    ) -> None:
        self.lacks = [lacks] if isinstance(lacks, str) else lacks
        is_list = isinstance(self.lacks, list | tuple | set | frozenset)
        if not is_list or any(feature not in FEATURES for feature in self.lacks):
            raise ValueError(f'lacks may list "matrices" and "schedules", but is {lacks!r}')
        if not isinstance(seed, numbers.Integral):
            raise ValueError(f"seed must be a whole number, not {seed!r}")
        self.classes: dict[str, Constructor] = _classes_in(learners)
        self.exact: bool = bool(exact)
        self.seed: int = int(seed)
        self.port: StrictPort = StrictPort(self.classes, self.exact, self.lacks, "paper")
        self.conversation: Conversation = Conversation(self.port, self.exact)
        self._examinations: dict[str, Examination] = {}

    def examination(self, name: str) -> Examination:
        """The run of `proofs-check conform --paper` on one class. Several checks read it."""
        if name not in self._examinations:
            cases = plan(self.seed, [name], exact=self.exact, paper=True)
            self._examinations[name] = examine(self.port, cases, self.exact)
        return self._examinations[name]

    def in_words(self, failure: Result | None) -> str | None:
        """What was violated and on which game, or None if nothing was."""
        if failure is None:
            return None
        return f"{failure.problem}\n\n{transcript(failure, self.exact)}"


def _classes_in(learners: object) -> dict[str, Constructor]:
    found = constructors_in(learners)
    classes = {name: found[name] for name in CLASSES if name in found}
    _refuse_misspelt(learners, [name for name in CLASSES if name not in classes])
    if not classes:
        raise ValueError(f"there is nothing to check in {learners!r:.80}: {_WANTED}")
    for name, constructor in classes.items():
        parameters = PAPER_PARAMETERS[name]
        if not callable(constructor):
            raise ValueError(f"{name} must be a class or a function, not {constructor!r:.80}")
        if not may_take(constructor, len(parameters)):
            raise ValueError(
                f"{name} must take ({', '.join(parameters)}), as it does in paper.py: wrap it in a "
                "function that does, or use assert_conforms for the signatures of `multivaw`"
            )
    return classes


def _refuse_misspelt(learners: object, absent: list[str]) -> None:
    """A class under a wrong name would go unchecked, while the run passed.

    A module or an object holds other things too, so there only a class with nearly the name of a
    missing one is refused. In a dict, so is every name that paper.py does not have.
    """
    is_dict = isinstance(learners, Mapping) and "__name__" not in learners
    if isinstance(learners, Mapping):
        held = dict(learners)
    else:
        held = {name: getattr(learners, name, None) for name in dir(learners) if name[0] != "_"}
    by_spelling = {name.lower(): name for name in absent}
    for name, value in held.items():
        if isinstance(getattr(paper, str(name), None), type):
            continue
        close = get_close_matches(str(name).lower().replace("_", ""), by_spelling, 1, 0.85)
        if close and (is_dict or isinstance(value, type)):
            raise ValueError(
                f"{name!r} would not be checked: is it {by_spelling[close[0]]}? If not, give a "
                "dict without it"
            )
        if is_dict:
            raise ValueError(f"{name!r} is not the name of a learner: {_WANTED}")
