"""Entries are matched by position. So a table whose names come in another order is refused."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

Names: TypeAlias = dict[str, list[Any]]  # for each axis, such as "features", its names in order
Method = TypeVar("Method", bound=Callable[..., Any])


def axes(**of_argument: str) -> Callable[[Method], Method]:
    """Make a learner's method check the names in its first arguments, whose axes are given here.

    `axes(X="rows_t features", y="rows_t")` says that y has an entry for each row of X. An axis that
    ends in _t belongs to one round. The learner remembers the names along any other.
    """

    def decorate(method: Method) -> Method:
        @wraps(method)
        def checked(self: Any, *args: Any, **named: Any) -> Any:
            given = dict(zip(of_argument, args, strict=False)) | named
            names = getattr(self, "_names", {})
            for argument, its_axes in of_argument.items():
                names = agreed(
                    names, given.get(argument), argument, its_axes, getattr(self, "t", 1)
                )
            result = method(self, *args, **named)
            if method.__name__ in ("__init__", "update"):
                self._names = {axis: names[axis] for axis in names if not axis.endswith("_t")}
            return result

        return cast(Method, checked)

    return decorate


def agreed(known: Names, value: Any, argument: str, its_axes: str, t: int) -> Names:
    """The known names together with those in `value`, which must not contradict them."""
    for axis, names in zip(its_axes.split(), _names_in(value), strict=False):
        if names != list(range(len(names))):  # pandas numbers an axis that has no names
            if _have_moved(known.get(axis, names), names):
                raise ValueError(
                    f"round {t}: {argument} names its {axis.split('_')[0]} in another order: "
                    f"{names}, not {known[axis]}. Reorder it, or pass an array without names"
                )
            known = known | {axis: names}
    return known


def _names_in(value: Any) -> list[list[Any]]:
    if hasattr(value, "axes"):  # a DataFrame or a Series of pandas
        return [list(axis) for axis in value.axes]
    if hasattr(value, "schema"):  # a table of Polars or Arrow, whose rows have no names
        return [[], list(getattr(value, "column_names", None) or value.columns)]
    return []


def _have_moved(old: list[Any], new: list[Any]) -> bool:
    """Dates and numbers may slide along, as they do in a window of the latest values."""
    if len(old) != len(new):
        return False  # the check of the shape has the clearer message
    known, displaced = set(old), [name for name, was in zip(new, old, strict=True) if name != was]
    is_shuffled = set(new) == known
    return any(is_shuffled or (isinstance(name, str) and name in known) for name in displaced)
