"""The real data sets of the audit. `docs/data.md` describes them and the folder that holds them."""

from proofs_check.datasets.fetching import download
from proofs_check.datasets.loading import NAMES, DataMissing, Dataset, load

__all__ = ["NAMES", "DataMissing", "Dataset", "download", "load"]
