"""The sizes past which the engine refuses, before it allocates anything."""

from typing import NamedTuple

METHODS = ("metavaw", "multivaw", "ftrl", "ogd")

MAX_FEATURES = 1024
MAX_SVD_LEAVES = 4096
MAX_SVD_ENTRIES = 2**25
MAX_CHANGING_WEIGHTS = 4096
MAX_STATE_NUMBERS = 2**28
MAX_OUTPUT_NUMBERS = 2**30

A_TREE_WOULD_RUN = (
    ". A tree would run past this limit: one S of zeros and ones, any two rows of which are nested "
    "or disjoint, with `observed` for its gaps"
)


class SizeError(ValueError):
    """The problem is too large for the method. The message names a method that fits."""


def check_size(
    method: str,
    *,
    nodes: int,
    leaves: int,
    features: int,
    lams: int = 1,
    changing: bool = False,
    tree: bool = False,
) -> None:
    """Refuse a problem that is too large for `method`, from its shape alone.

    Args:
        method: "metavaw", "multivaw", "ftrl" or "ogd".
        nodes, leaves: the shape of S.
        features: the number of features, m.
        lams: the number of values of λ.
        changing: whether S_t changes from round to round, as it does with gaps.
        tree: whether each S_t is some rows of one tree: a matrix of zeros and ones, any two rows of
            which are nested or disjoint.

    Raises:
        SizeError: if the shape is past a limit. The message names a method that fits.
        ValueError: for an unknown method, or for MetaVAW with a changing S_t.
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    shape = _Shape(nodes, leaves, features, lams, changing, tree)
    if changing and method == "metavaw":
        raise ValueError(
            f"MetaVAW needs the same S in every round, with every node observed: {_advice(shape)}"
        )
    if obstacle := _obstacle(method, shape):
        hint = "" if _obstacle(method, shape._replace(tree=True)) else A_TREE_WOULD_RUN
        raise SizeError(f"{obstacle}: {_advice(shape)}{hint}")


class _Shape(NamedTuple):
    """The arguments of `check_size`."""

    nodes: int
    leaves: int
    features: int
    lams: int
    changing: bool
    tree: bool


def _advice(shape: _Shape) -> str:
    """What to do about a refusal. It names only methods that take this very shape."""
    ways = [f'"{method}"' for method in ("multivaw", "ogd") if not _obstacle(method, shape)]
    if not shape.changing and not _obstacle("metavaw", shape):
        condition = "" if svd_fits(shape.nodes, shape.leaves) else " and each leaf has its own row"
        ways.insert(0, f'"metavaw" if there are no gaps{condition}')
    smallest = shape._replace(features=1, lams=1)
    if _obstacle("multivaw", shape) and not _obstacle("multivaw", smallest):
        ways.append("fewer features or λ")
    return f"use {', or '.join(ways) or 'fewer features or λ'}"


def _obstacle(method: str, shape: _Shape) -> str | None:
    """The first limit of the method that the shape is past, in words."""
    nodes, leaves, features, lams, _, tree = shape
    if method in ("multivaw", "ftrl"):
        obstacle = _obstacle_on_tree(method, shape) if tree else _obstacle_off_tree(method, shape)
        if obstacle:
            return obstacle
    if method != "ogd" and features > MAX_FEATURES:
        return f'"{method}" takes at most {MAX_FEATURES:,} features, not {features:,}'
    if lams * features * (leaves if method == "ogd" else nodes) > MAX_STATE_NUMBERS:
        return (
            f"{lams:,} λ × {features:,} features × {nodes:,} nodes is more state than "
            f"{MAX_STATE_NUMBERS:,} numbers"
        )
    return None


def _obstacle_off_tree(method: str, shape: _Shape) -> str | None:
    weights = shape.leaves * shape.features
    if shape.changing and weights > MAX_CHANGING_WEIGHTS:
        return (
            f'with changing S_t, "{method}" takes at most {MAX_CHANGING_WEIGHTS:,} weights '
            f"(leaves × features), not {weights:,}"
        )
    if shape.changing and shape.lams * weights**2 > MAX_STATE_NUMBERS:
        return (
            f'with changing S_t and {weights:,} weights, "{method}" takes at most '
            f"{MAX_STATE_NUMBERS // weights**2:,} λ at once, not {shape.lams:,}"
        )
    if not svd_fits(shape.nodes, shape.leaves):
        return (
            f'"{method}" decomposes a dense S, of at most {MAX_SVD_LEAVES:,} leaves and '
            f"{MAX_SVD_ENTRIES:,} entries, but S is {shape.nodes:,} × {shape.leaves:,}"
        )
    return None


def _obstacle_on_tree(method: str, shape: _Shape) -> str | None:
    nodes, leaves, features, lams, changing, _ = shape
    # The passes keep a node for each leaf and each distinct larger row: 2d − 1 at most.
    kept = min(nodes + leaves, 2 * leaves - 1)
    takes_passes = changing or not svd_fits(nodes, leaves)
    if takes_passes and lams * kept * features**2 > MAX_STATE_NUMBERS:
        return (
            f'on a tree, "{method}" keeps {features:,} × {features:,} numbers for each of {lams:,} '
            f"λ and up to {kept:,} nodes, which is more than {MAX_STATE_NUMBERS:,}"
        )
    return None


def check_leafwise(features: int, runs: int, groups: int, columns: int) -> None:
    if runs * features * (features * groups + columns) > MAX_STATE_NUMBERS:
        raise SizeError(
            f"{columns:,} series with {groups:,} patterns of gaps and {features:,} features need "
            f"more state than {MAX_STATE_NUMBERS:,} numbers: use fewer λ, features or series"
        )


def dense_fits(nodes: int, leaves: int, features: int, lams: int) -> bool:
    """Whether the dense form, with its one factor for all the weights, is within the limits."""
    weights = leaves * features
    small = weights <= MAX_CHANGING_WEIGHTS and lams * weights**2 <= MAX_STATE_NUMBERS
    return small and svd_fits(nodes, leaves)


def svd_fits(nodes: int, leaves: int) -> bool:
    return leaves <= MAX_SVD_LEAVES and nodes * leaves <= MAX_SVD_ENTRIES


def check_output(lams: int, rounds: int, nodes: int) -> None:
    if lams * rounds * nodes > MAX_OUTPUT_NUMBERS:
        raise SizeError(
            f"{lams:,} λ × {rounds:,} rounds × {nodes:,} nodes is more than "
            f"{MAX_OUTPUT_NUMBERS:,} forecasts: pass the rounds to Engine.run in several parts"
        )
