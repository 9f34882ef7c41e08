"""The list of sources. Each is a module with `load(batch)`, and optionally `takes(file)` to pick its files by name."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from warehouse.errors import unknown


@dataclass(frozen=True)
class Source:
    title: str
    files: str


SOURCES = {
    "table": Source("Any of our tables, from your own columns", "CSV, TSV, Excel, Stata, SAS or Parquet files"),
    "pwt": Source("Penn World Table", "the main Stata or Excel file, such as pwt1001.dta"),
    "wdi": Source("World Bank World Development Indicators", "API_*.csv or WDICSV.csv, or their zip"),
    "oecd-rd": Source("OECD gross domestic spending on R&D", "the CSV with LOCATION, MEASURE, TIME and Value"),
    "cow": Source("Correlates of War trade", "the dyadic file, such as Dyadic_COW_4.0.csv"),
    "baci": Source("CEPII BACI trade by product", "BACI_HS*_Y*.csv with country_codes_*.csv, or their zip"),
}


def module(name: str) -> ModuleType:
    if name not in SOURCES:
        raise unknown("source", name, SOURCES)
    return import_module(f"{__name__}.{name.replace('-', '_')}")
