"""The order of calls is free: `predict` changes nothing, and `update` takes nothing from it."""

from collections.abc import Iterator
from dataclasses import replace

from ...cases import Case, Step
from .base_games import each, emptied, for_rule, game, games, scaled, unasked, with_steps

_FREE_ORDER = "predict changes nothing, and update uses only the inputs that it is given"


def _lookalikes(step: Step) -> Iterator[Step]:
    """Predictions for other inputs, which a port might mistake for those of `step`."""
    for name, value in step.inputs.items():
        yield Step(scaled(step, **{name: -1}).inputs)
        yield Step(scaled(step, **{name: 1 + 2**-26}).inputs)
        yield Step(step.inputs | {name: [*value[:-1], each(value[-1], lambda v: v / 2)]})
        if name != "x":
            yield Step(step.inputs | {name: value[::-1]})
            yield Step(step.inputs | {name: value[:1]})
            yield Step(step.inputs | {name: value * 2})
            yield Step(emptied(step.inputs))


def cases(learner: str) -> Iterator[Case]:
    most_lookalikes = len(list(_lookalikes(game(learner).steps[0])))
    for base in games(learner, most_lookalikes + 2):
        first, *middle, last = base.steps
        misleading, interrupted = [first], [first]
        for number, step in enumerate(middle):
            other = list(_lookalikes(step))[number]
            misleading += [other, unasked(step)]
            interrupted += [Step(step.inputs), other, unasked(step)]
        orders = {
            "update-after-other-inputs": misleading,
            "update-after-both-inputs": interrupted,
            "update-alone": [*map(unasked, base.steps[:3])],
            "update-twice": [first, middle[0], unasked(middle[0]), Step(middle[0].inputs)],
        }
        for name, steps in orders.items():
            yield for_rule(with_steps(base, *steps, last), f"{name}-*", _FREE_ORDER)

    base, unknown = game(learner), {"comment": "unknown"}
    steps = [replace(step, inputs=unknown | step.inputs) for step in base.steps]
    commented = with_steps(replace(base, start=unknown | base.start), *steps)
    yield for_rule(commented, "unknown-field", "a field that the port does not know is ignored")
