"""A port that breaks one rule or tolerance of the specification fails, in each learner.

A fault is a replacement in the text of rotations_port.py, which passes without it (test_ports.py).
"""

import itertools
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import multivaw
from proofs_check.conformance.cases import LEARNERS, compact
from proofs_check.conformance.expected import with_expected
from proofs_check.conformance.planning import plan
from proofs_check.conformance.playing import play
from proofs_check.conformance.protocol import Conversation, script
from proofs_check.conformance.recipes import rules
from proofs_check.conformance.recipes.rules.base_games import game
from proofs_check.conformance.serving import PythonPort

REFERENCE = Path(__file__).parents[2] / "reference"
# The two files are joined, so that a fault can be planted in either.
SOURCE = "".join(
    (REFERENCE / name).read_text(encoding="utf-8")
    for name in ("multivaw/rotations.py", "ports/python/rotations_port.py")
).replace("from multivaw.rotations import MultiVAW, zeros", "")
SCHEDULED = ("MultiVAW", "VAW", "MultiVAWOHF", "FTRL")
SQUARES = (*SCHEDULED, "MetaVAW")
MATRIX = ("MultiVAW", "MultiVAWOHF", "FTRL", "OGD")
ROWS = ("MultiVAW", "MultiVAWOHF", "FTRL")
META, OHF, OGD = ["MetaVAW"], ["MultiVAWOHF"], ["OGD"]

HELPERS = """
def each(value, change):
    if isinstance(value, list):
        return [each(v, change) for v in value]
    return value if isinstance(value, str) else change(value)

def flat(value):
    return [a for v in value for a in flat(v)] if isinstance(value, list) else [value]

def inputs(request):
    return {k: request[k] for k in "XSx" if k in request}

def shape(request):
    return [len(flat(v)) for v in inputs(request).values()]

def close(a, b):
    a, b = (flat(list(inputs(r).values())) for r in (a, b))
    return len(a) == len(b) and all(abs(u - v) <= 1e-7 * abs(u) for u, v in zip(a, b))
"""


def planted(*replacements):
    source = SOURCE
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in source, old
        source = source.replace(old, new)
    module = {"__name__": "planted"}
    exec(source + HELPERS, module)
    return module["Port"]()


def first(statement):
    """The port runs this before it answers any request."""
    return "        try:\n", f"        try:\n            {statement}\n"


def misreading(fields, formula):
    changed = (
        f"{{k: each(request[k], lambda v: {formula}) for k in {fields.split()} if k in request}}"
    )
    return first(f"request = request | {changed}")


def reusing(condition, fields="XSx"):
    """update takes these inputs from the round's last predict, if `condition` holds."""
    return (
        *first("last, self.last = getattr(self, 'last', None), request"),
        "self.learner.update(request)",
        f"self.learner.update(request | {{k: last[k] for k in {fields!r} if k in last}} "
        f"if last['op'] == 'predict' and {condition} else request)",
    )


def skipping(condition):
    """update checks its input and then returns early."""
    return LEARNING, f"        if {condition}:\n            return\n{LEARNING}"


def with_weights(formula):
    """Every forecast is made from θ_t, whose entries are changed."""
    return (
        "run.predict(X)]",
        "[dot(row, weights(updated(run, X, zeros(len(X))))) for row in X]]",
        "return theta",
        f"return each(theta, lambda v: {formula})",
    )


def unchecked(op, field):
    """In this request, NaN and the infinities are read as 0."""
    zeroed = f"json.loads(re.sub('\"[^\"]*\"', '0', json.dumps(request[{field!r}])))"
    change = f"request = request | {{{field!r}: {zeroed}}} if request['op'] == {op!r} else request"
    return first(f"import re; {change}")


SLACK, RANK = "1e-12 * now[j][j]", "> 1e-10 * math.hypot(*column)"
SYMMETRY, SCALAR = "M[i][j] == M[j][i]", "scalar_matrix(finite(given), d)"
LEARNING = "        self.runs = [updated(run, X, y[i :: self.n]) for i, run in enumerate(runs)]\n"
FORGETTING = "all(map(math.isfinite, column))", "True"

# name: (the learners that can have the fault, the replacements)
FAULTS = {
    # The order of calls.
    "update-reuses-predict": (LEARNERS, reusing("shape(last) == shape(request)")),
    "update-reuses-close-inputs": (LEARNERS, reusing("close(last, request)")),
    "update-reuses-S": (OHF, reusing("shape(last) == shape(request)", "S")),
    "update-reuses-x": (OHF, reusing("True", "x")),
    "update-reuses-same-start": (
        LEARNERS,
        reusing(
            "shape(last) == shape(request) and all("
            "flat(last[k])[:1] == flat(request[k])[:1] for k in inputs(last))"
        ),
    ),
    "update-needs-predict": (
        LEARNERS,
        first(
            "last, self.last = getattr(self, 'last', ''), request['op']; "
            "check((last, self.last) != ('start', 'update'), '')"
        ),
    ),
    "only-predict-notes-lambda": (
        SCHEDULED,
        (
            "self.before, self.t = now,",
            "self.before, self.t = getattr(self, 'seen', now),",
            "        X, runs = self",
            "        self.seen = self.Lambda()\n        X, runs = self",
        ),
    ),
    "unknown-field-refused": (LEARNERS, first("check('comment' not in request, '')")),
    # Rounds that look idle.
    "zero-features-skipped": (SCHEDULED, skipping("X and not any(flat(X))")),
    "zero-responses-skipped": (SQUARES, skipping("y and not any(y)")),
    "zero-round-skipped": (SCHEDULED, skipping("X and not any(flat(X) + y)")),
    "empty-first-round-skipped": (ROWS, skipping("not X and self.t == 1")),
    # The range of numbers.
    **{
        f"{name}-{change}": (learners, misreading(fields, formula))
        for name, (learners, fields) in {
            "responses": (LEARNERS, "y"),
            "features": (LEARNERS, "X x"),
            "S": (META + OHF, "S"),
            "regularizer": (SQUARES, "regularizer lam"),
            "schedule": (SCHEDULED, "schedule"),
            "step": (OGD, "step"),
            "radius": (OGD, "radius"),
        }.items()
        for change, formula in {
            "capped": "min(v, 1e12)",
            "flushed": "v * (abs(v) > 1e-14)",
        }.items()
    },
    "responses-capped-below": (LEARNERS, misreading("y", "max(v, -1e12)")),
    "lambda-floor": (SQUARES, (SCALAR, "scalar_matrix(max(finite(given), 1e-14), d)")),
    "jitter": (SQUARES, (SCALAR, "scalar_matrix(finite(given) + 1e-15, d)")),
    "absolute-pivot": (SQUARES, ("pivots(M)[-1] > 0", "min(pivots(M)) > 1e-14")),
    "small-entry-not-rotated": (
        SQUARES,
        ("enumerate(bottom)", "enumerate(b * (abs(b) > 1e-14) for b in bottom)"),
    ),
    "weights-capped": (SQUARES, with_weights("min(v, 1e15)")),
    "weights-flushed": (SQUARES, with_weights("v * (abs(v) > 1e-16)")),
    "predictions-capped": (
        LEARNERS,
        ("[finite(a) for a in self", "[max(-1e11, min(finite(a), 1e11)) for a in self"),
    ),
    "fifteen-decimals": (
        LEARNERS,
        ("[finite(a) for a in self", "[round(finite(a), 15) for a in self"),
    ),
    "step-limited": (
        OGD,
        ("self.step * g", "min(self.step, 2 / (dot(flat(X), flat(X)) or 1)) * g"),
    ),
    "gradient-clipped": (OGD, ("self.step * g", "self.step * max(-1e12, min(g, 1e12))")),
    # The tolerance of a prediction.
    "inflated": (LEARNERS, ("[finite(a) for a in self", "[finite(a) * (1 + 3e-12) for a in self")),
    "never-quite-zero": (
        LEARNERS,
        ("[finite(a) for a in self", "[finite(a) + 1e-300 for a in self"),
    ),
    # The projection.
    **{
        f"rank-threshold-{v}": (META, (RANK, f"> {v} * math.hypot(*column)"))
        for v in (0.1, 1e-4, 1e-9, 0)
    },
    "rank-threshold-absolute": (META, (RANK, "> 1e-10")),
    "rank-threshold-of-all-S": (META, (RANK, "> 1e-9 * math.hypot(*flat(S))")),
    "gram-schmidt-once": (META, ("Q + Q", "Q", "dot(q, rest)", "dot(q, column)")),
    **{
        f"only-{name}-columns": (META, ("in zip(*S, strict=True):", f"in list(zip(*S))[{cut}]:"))
        for name, cut in {"first": ":len(S)", "last": "-len(S):", "early": ":len(S) + 8"}.items()
    },
    "stops-at-a-dependent-column": (
        META,
        ("    return Q", "        else:\n            break\n    return Q"),
    ),
    "zero-S-refused": (META, ("    return Q", "    check(Q, '')\n    return Q")),
    "few-rows-not-projected": (
        META,
        (
            "return [sum(length",
            "return v if self.n <= self.width else [sum(length",
            "self.n, self.Q =",
            "self.width, self.n, self.Q = len(S[0]),",
        ),
    ),
    # Definiteness, symmetry and growth.
    **{f"slack-{v}": (SCHEDULED, (SLACK, f"{v} * now[j][j]")) for v in (1e-3, 2e-12, 1e-18)},
    "slack-absolute": (SCHEDULED, (SLACK, "1e-12")),
    "slack-at-least-absolute": (SCHEDULED, (SLACK, "1e-12 * max(1, now[j][j])")),
    "slack-coarse-for-matrices": (
        SCHEDULED,
        (SLACK, "(1e-10 if now[0][-1] != now[0][0] else 1e-12) * now[j][j]"),
    ),
    "growth-checked-early-only": (
        SCHEDULED,
        ("if self.before:", "if self.before and self.t < 64:"),
    ),
    "slight-growth-ignored": (
        SCHEDULED,
        (
            "        return now\n",
            "        same = self.before and close({'X': now}, {'X': self.before})\n        "
            "return self.before if same else now\n",
        ),
    ),
    "first-entry-checked-at-start": (
        SCHEDULED,
        ("from round 2 on\n", "\n        self.Lambda()\n"),
    ),
    "symmetry-relative": (SCHEDULED, (SYMMETRY, "abs(M[i][j] - M[j][i]) <= 1e-10 * abs(M[i][j])")),
    "symmetry-absolute": (SCHEDULED, (SYMMETRY, "abs(M[i][j] - M[j][i]) <= 1e-14")),
    "symmetry-of-neighbours": (SCHEDULED, (SYMMETRY, f"(i > j + 1 or {SYMMETRY})")),
    "nearly-singular-refused": (
        SCHEDULED,
        ("pivots(M)[-1] > 0", "all(p > 1e-10 * abs(M[j][j]) for j, p in enumerate(pivots(M)))"),
    ),
    "slight-off-diagonal-dropped": (
        SCHEDULED,
        (
            "    return M\n",
            "    return [[a * (abs(a) > 1e-8 * max(row)) for a in row] for row in M]\n",
        ),
    ),
    "one-by-one-as-scalar": (
        SCHEDULED,
        (
            "    if not isinstance(given, list):",
            "    given = flat(given)[0] if len(flat(given)) == 1 else given\n    if not "
            "isinstance(given, list):",
        ),
    ),
    # Refusals.
    **{
        f"{field}-unchecked-in-{op}": (learners, unchecked(op, field))
        for op in ("predict", "update")
        for field, learners in {"X": ("MultiVAW", "FTRL", "OGD"), "x": ["VAW", *META, *OHF]}.items()
    },
    "minus-infinity-in-y": (
        LEARNERS,
        first(
            "request = request | {'y': [0 if v == '-Infinity' else v for v in "
            "request.get('y', [])]}"
        ),
    ),
    "round-one-unchecked": (
        SQUARES,
        (
            "        X, runs = self",
            "        if self.t == 1 and not self.schedule:\n            return [0] * self.n "
            "* len(request.get('X', request.get('S', [0])))\n        X, runs = self",
        ),
    ),
    "narrow-rows-padded": (
        MATRIX,
        (
            "[vector(row, columns) for row in rows]",
            "[vector(row + [0] * (columns - len(row)) * (len(row) == len(rows[0]) == "
            "len(rows[-1])), columns) for row in rows]",
        ),
    ),
    "one-response-broadcast": (
        ("MetaVAW", *MATRIX),
        (
            'vector(request["y"], len(X)',
            'vector(request["y"] * (len(X) * getattr(self, "n", 1) if len(request["y"]) == '
            "1 and X else 1), len(X)",
        ),
    ),
    "y-of-empty-round-unchecked": (
        MATRIX,
        ('vector(request["y"], len(X)', 'vector(request["y"] if X else [], len(X)'),
    ),
    "only-the-product-measured": (
        OHF,
        (
            'x, S = vector(request["x"], self.m), matrix(request["S"], self.d)',
            'm = len(request["x"]) if request["S"] else self.m; check(m and self.size % m '
            '== 0, ""); x, S = vector(request["x"], m), matrix(request["S"], self.size // m)',
        ),
    ),
    "refusal-advances-t": (
        SCHEDULED,
        (
            '        y = vector(request["y"], len(X) * self.n)\n',
            '        self.t += 1\n        y = vector(request["y"], len(X) * self.n)\n       '
            " self.t -= 1\n",
            "self.schedule[self.t - 1]",
            "self.schedule[min(self.t, len(self.schedule)) - 1]",
        ),
    ),
    "infinite-step": (OGD, ('finite(start["step"])', 'float(start["step"])')),
    "nan-radius": (
        OGD,
        ('finite(start["radius"])', 'finite(start["radius"]) if start["radius"] != "NaN" else 1'),
    ),
    "radius-with-slack": (OGD, ("self.radius >= 0", "self.radius >= -1e-12")),
    # Overflow.
    "rotation-overflows-to-zeros": (SQUARES, ("sqrt=finite_sqrt", "sqrt=math.sqrt", *FORGETTING)),
    # Only a sum of responses ruins this one, so it has accepted some huge rounds by then.
    "overflow-ruins-the-learner": (
        SQUARES,
        (
            LEARNING,
            "        self.is_ruined = max(flat(X), default=0) == 1\n"
            f"{LEARNING}        self.is_ruined = False\n",
            "        runs, before =",
            "        check(not getattr(self, 'is_ruined', False), '')\n        runs, before =",
        ),
    ),
    "overflow-stops-all-updates": (
        SQUARES,
        (
            LEARNING,
            "        self.top = max([getattr(self, 'top', 0), *flat(X), *y])\n"
            f"        check(self.top < 1e150, '')\n{LEARNING}",
        ),
    ),
    "state-overflows": (SQUARES, FORGETTING),
    "overflow-advances-t": (
        SCHEDULED,
        (LEARNING, f"        self.t += 1\n{LEARNING}        self.t -= 1\n"),
    ),
}
EVERYWHERE = ("inflated", "never-quite-zero")  # The other faults pass an ordinary game.


@cache
def cases(learner, exact=False):
    """The fixed tiers, with the cases of the rules first."""
    fixed = plan(only=["core", "invalid", "hard"], exact=exact).matches
    own = sorted((c for c, _ in fixed if c.learner == learner), key=lambda case: not case.rule)
    return [case if case.has_expected else with_expected(case) for case in own]


def fails(port, some, exact=False):
    return any(play(Conversation(port, exact), case).failed for case in some)


@pytest.mark.parametrize("name", FAULTS)
def test_a_broken_rule_is_caught(name):
    learners, replacements = FAULTS[name]
    for learner in learners:
        port = planted(*replacements)
        assert name in EVERYWHERE or not fails(port, [game(learner)]), learner
        assert fails(port, cases(learner)), learner


class Rounding(PythonPort):
    """The reference on rationals, but these fields pass through float64."""

    def __init__(self, fields):
        super().__init__(multivaw, exact=True)
        self.fields = fields

    def ask(self, request):
        def rounded(v):
            return (
                list(map(rounded, v)) if isinstance(v, list) else str(Fraction(float(Fraction(v))))
            )

        return super().ask(request | {k: rounded(request[k]) for k in self.fields if k in request})


@pytest.mark.parametrize("learner", LEARNERS)
def test_on_rationals_nothing_may_be_rounded(learner):
    own = [case for case in cases(learner, True) if "/exact-" in case.id]
    assert not fails(Rounding([]), own, True)
    for field in {*own[0].start, *own[0].steps[0].given} - {"d", "m"}:
        assert fails(Rounding([field]), own, True), field
    # Slack in a test of rank, symmetry, definiteness or growth acts as this rounding does.
    for case in own:
        assert fails(Rounding(["S", "regularizer", "schedule", "lam", "step"]), [case], True)


def numbers(value):
    if isinstance(value, dict | list):
        values = value.values() if isinstance(value, dict) else value
        return list(itertools.chain(*map(numbers, values)))
    return [] if isinstance(value, str) else [abs(value)]


@pytest.mark.parametrize("learner", LEARNERS)
def test_the_cases_keep_the_promises_of_the_specification(learner):
    own = rules.cases(learner, True)
    assert len({case.id for case in cases(learner, True)}) == len(cases(learner, True))
    for case in (case for case in own if case.catches != "accepts-overflow"):
        sizes = np.array(numbers([case.start, *(step.given for step in case.steps)]))
        assert 1e-15 <= sizes[sizes > 0].min() <= sizes.max() <= 1e13, case.id
        assert max(len(compact(r)) for r in script(case, len(case.steps), True)) < 40_000
