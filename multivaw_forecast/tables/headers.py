"""What the name of a column suggests about it. A name is evidence, and never proof."""

import re

import numpy as np

from multivaw_forecast.tables.table import Column, fold, text

NAMES_OF_UNITS = {  # The order is from coarse to fine.
    "year": "year yr jahr année annee año ano anno jaar 年",
    "quarter": "quarter qtr quartal trimestre kwartaal",
    "month": "month mth monat mois mes mês mese maand 月",
    "week": "week wk kw woche semaine semana settimana vecka uke uge неделя 週 周",
    "day": "day tag jour día dia giorno dag 日",
    "hour": "hour stunde heure hora",
}
UNIT_OF = {name: unit for unit, names in NAMES_OF_UNITS.items() for name in names.split()}
DATE_NAMES = {"date", "datetime", "timestamp", "ds", "period"}
TIME_NAMES = {*DATE_NAMES, "time", "t", "d", *UNIT_OF}
QUALIFIERS = {"iso", "calendar", "no", "nr", "num", "number", "name", "id"}
IDENTIFIERS = {"id", "uuid", "key", "code", "sku", "zip", "no", "nr", "invoice", "receipt"}
AMOUNTS = re.compile(
    "y|values?|sales|sold|revenue|turnover|amount|quantity|qty|units|demand|volume"
    "|umsatz|absatz|menge|betrag|wert|ventes|montant|valeur|ventas|vendas|valor|importe|omzet"
)
INDEX_NAMES = re.compile(r"|unnamed: \d+|index|level_0|\.\.\.1")  # pandas and R fill these in.
YEAR = r"(?:1[89]|2[01])\d\d"
DATE_AS_NUMBER = rf"{YEAR}(0[1-9]|1[0-2])([0-2]\d|3[01])?(\.0)?"


def words(name: str) -> list[str]:
    """The words of a name in lower case: "store" and "id" for StoreID, store_id or "Store ID"."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def bare_name(column: Column) -> str:
    """The name without its qualifiers: "week" for week_no, "ISO week" or "week of year"."""
    name = " ".join(word for word in words(column.name) if word not in QUALIFIERS)
    return name.removesuffix(" of year")


def part_of_date(column: Column) -> str | None:
    """The unit, if the column is named for one: Year, month_no, ISO week."""
    return UNIT_OF.get(bare_name(column))


def is_named_time(column: Column) -> bool:
    """Whether it is named for a time. A name such as fiscal_year counts only above actual years."""
    of_years = not {"year", "yr", "fy"}.isdisjoint(words(column.name))
    has_years = of_years and column.matches(rf"(FY ?)?{YEAR}\d?\d?")
    return has_years or bare_name(column) in TIME_NAMES


def is_named_identifier(column: Column) -> bool:
    """True of names such as store_id, OrderNo and customer_number, but not of NO2."""
    parts = words(column.name) or [""]
    is_numbered = parts[-1] in IDENTIFIERS or parts[1:] in (["number"], ["num"])
    return (is_numbered and not column.name[-1].isdigit()) or parts[0] == "id"


def is_named_amount(column: Column) -> bool:
    """True of names such as net_sales and "Sales (EUR)", but not of sales_tax."""
    parts = words(column.name.partition("(")[0]) or [""]
    return bool(AMOUNTS.fullmatch(parts[-1])) and (parts[-1] != "y" or fold(column.name) == "y")


def is_index(column: Column) -> bool:
    """Whether it holds whole numbers under no name of its own, and neither years nor dates."""
    if not INDEX_NAMES.fullmatch(fold(column.name)) or not column.matches(r"\d+"):
        return False
    if fold(column.name) == "index":  # A price index has this name too, but goes up and down.
        numbers = [int(text(cell)) for cell in column.sample()]
        if (np.diff(numbers) <= 0).any():
            return False
    return not column.matches(YEAR) and not column.matches(DATE_AS_NUMBER)
