"""The limits of size. Each is checked before the memory that it protects is allocated."""

# A CSV file or a workbook may have this size once it is unpacked.
MAX_TEXT_BYTES = 4 * 2**30
# A workbook may unzip to MAX_INFLATION times its size, or to SMALL_BYTES if that is more.
MAX_INFLATION, SMALL_BYTES = 100, 10 * 2**20
MAX_LINE = 16 * 2**20  # A line of text may have this many characters.
MAX_TABLE_CELLS = 500_000_000  # This limits rows × columns of a table as it is read.
MAX_NODES = 250_000
MAX_LEVELS = 64
MAX_PERIODS = 1_000_000
MAX_VALUES = 150_000_000  # This limits periods × the series that a table gives.
MAX_WRITTEN_ROWS = 20_000_000  # This limits periods × nodes in a forecast or a backtest.
MAX_FEATURES = 400
MAX_LEARNER_NUMBERS = 250_000_000
MAX_MAGNITUDE = 1e100  # Up to this size, squares and their sums stay finite.


def require_at_most(size: int, limit: int, what: str, advice: str) -> None:
    if size > limit:
        raise ValueError(f"too large: {size:,} {what}, and the limit is {limit:,}. {advice}")
