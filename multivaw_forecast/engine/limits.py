"""The sizes past which the engine refuses, before it allocates anything."""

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
    if changing and method == "metavaw":
        raise ValueError(
            'MetaVAW needs the same S in every round, with every node observed: use "multivaw"'
        )
    if method in ("multivaw", "ftrl") and tree:
        if changing or not svd_fits(nodes, leaves):
            # The passes keep a node for each leaf and each distinct larger row: 2d − 1 at most.
            _check_tree(method, min(nodes + leaves, 2 * leaves - 1), features, lams)
    elif method in ("multivaw", "ftrl"):
        if changing:
            _check_changing(method, leaves * features, lams)
        if not svd_fits(nodes, leaves):
            raise SizeError(
                f'"{method}" decomposes a dense S, of at most {MAX_SVD_LEAVES:,} leaves and '
                f"{MAX_SVD_ENTRIES:,} entries, but S is {nodes:,} × {leaves:,}: "
                + ('use "ogd"' if changing else 'use "metavaw" with a sparse S')
                + A_TREE_WOULD_RUN
            )
    if method != "ogd" and features > MAX_FEATURES:
        raise SizeError(
            f'"{method}" takes at most {MAX_FEATURES:,} features, not {features:,}: use "ogd"'
        )
    if lams * features * (leaves if method == "ogd" else nodes) > MAX_STATE_NUMBERS:
        raise SizeError(
            f"{lams:,} λ × {features:,} features × {nodes:,} nodes is more state than "
            f"{MAX_STATE_NUMBERS:,} numbers, for any method: use fewer λ or features"
        )


def _check_changing(method: str, weights: int, lams: int) -> None:
    if weights > MAX_CHANGING_WEIGHTS:
        raise SizeError(
            f'with changing S_t, "{method}" takes at most {MAX_CHANGING_WEIGHTS:,} weights '
            f'(leaves × features), not {weights:,}: use "ogd", or "metavaw" on complete rounds'
            + A_TREE_WOULD_RUN
        )
    if lams * weights**2 > MAX_STATE_NUMBERS:
        raise SizeError(
            f'with changing S_t and {weights:,} weights, "{method}" takes at most '
            f'{MAX_STATE_NUMBERS // weights**2:,} λ at once, not {lams:,}: use fewer, or "ogd"'
            + A_TREE_WOULD_RUN
        )


def _check_tree(method: str, nodes: int, features: int, lams: int) -> None:
    if lams * nodes * features**2 > MAX_STATE_NUMBERS:
        raise SizeError(
            f'on a tree, "{method}" keeps {features:,} × {features:,} numbers for each of {lams:,} '
            f"λ and up to {nodes:,} nodes, which is more than {MAX_STATE_NUMBERS:,}: "
            'use fewer λ or features, or "ogd"'
        )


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
