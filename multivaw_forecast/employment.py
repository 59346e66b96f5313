"""US employment by sector, 2006 to 2015: a small real hierarchy that needs no download."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from vega_datasets import local_data

__all__ = ["CHILDREN", "Employment", "load_employment"]

CREDIT = (
    "US Bureau of Labor Statistics, Current Employment Statistics (public domain), "
    "as shipped in vega_datasets"
)

# Each aggregate and its parts, under the source's names ("utilties" is its spelling). The tree is
# ragged, and crossed: private_service_providing is part of both private and service_providing.
CHILDREN: dict[str, tuple[str, ...]] = {
    "nonfarm": ("private", "government"),
    "private": ("goods_producing", "private_service_providing"),
    "goods_producing": ("mining_and_logging", "construction", "manufacturing"),
    "service_providing": ("private_service_providing", "government"),
    "private_service_providing": (
        "trade_transportation_utilties",
        "information",
        "financial_activities",
        "professional_and_business_services",
        "education_and_health_services",
        "leisure_and_hospitality",
        "other_services",
    ),
    "manufacturing": ("durable_goods", "nondurable_goods"),
    "trade_transportation_utilties": (
        "wholesale_trade",
        "retail_trade",
        "transportation_and_warehousing",
        "utilities",
    ),
}


@dataclass(frozen=True)
class Employment:
    """Thousands of jobs, seasonally adjusted. The source rounds, so sums miss by up to 0.5."""

    Y: NDArray[np.float64]  # 120 months × 22 nodes, the total first and the leaves last
    S: NDArray[np.float64]  # 22 nodes × 15 leaves
    nodes: tuple[str, ...]
    leaves: tuple[str, ...]
    dates: NDArray[np.datetime64]
    credit: str = CREDIT


def _leaves_under(node: str) -> list[str]:
    if node not in CHILDREN:
        return [node]
    return [leaf for child in CHILDREN[node] for leaf in _leaves_under(child)]


def load_employment() -> Employment:
    table = local_data.us_employment()
    leaves = tuple(_leaves_under("nonfarm"))
    nodes = (*CHILDREN, *leaves)
    S = np.array([np.isin(leaves, _leaves_under(node)) for node in nodes], dtype=np.float64)
    dates = np.array(table["month"].tolist(), dtype="datetime64[D]")
    return Employment(table[list(nodes)].to_numpy(dtype=np.float64), S, nodes, leaves, dates)
