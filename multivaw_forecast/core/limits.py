"""The limits of size. Each is checked before the memory that it protects is allocated."""

MAX_TEXT_BYTES = 4 * 2**30  # a CSV file or a workbook, once unpacked
MAX_INFLATION = 100  # A workbook may unzip to this many times its size, or to SMALL_BYTES.
SMALL_BYTES = 10 * 2**20
MAX_LINE = 16 * 2**20  # characters
MAX_TABLE_CELLS = 500_000_000  # rows × columns as read
MAX_NODES = 250_000
MAX_LEVELS = 64
MAX_PERIODS = 1_000_000
MAX_VALUES = 150_000_000  # periods × series given
MAX_WRITTEN_ROWS = 20_000_000  # periods × nodes in a forecast or a backtest
MAX_FEATURES = 400
MAX_LEARNER_NUMBERS = 250_000_000
MAX_MAGNITUDE = 1e100  # squares, and sums of them, stay finite


def require_at_most(size: int, limit: int, what: str, advice: str) -> None:
    if size > limit:
        raise ValueError(f"too large: {size:,} {what}, and the limit is {limit:,}. {advice}")
