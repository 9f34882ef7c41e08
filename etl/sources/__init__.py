"""The list of sources. Each is a module with `load(batch)`, and optionally `takes(file, options)` to pick files."""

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
    "nber": Source("NBER patent data, 1999 and 2006", "apat63_99, cite75_99, pat76_06_assg and their companions"),
    "patentsview": Source("USPTO PatentsView", "g_patent, g_us_patent_citation and the other tables, or legacy ones"),
    "patstat": Source("EPO PATSTAT", "tls201, with any of tls206, 207, 209, 211, 212 and 224"),
    "kpss": Source("Patent values of Kogan and others", "KPSS_*.csv and Match_patent_*.csv, or their zips"),
    "orbis": Source("Orbis and Amadeus", "web exports, Historical flat files or WRDS tables, with BvD ID numbers"),
    "compustat": Source("Compustat annual fundamentals", "a file with gvkey and datadate or fyear"),
    "crsp": Source("CRSP monthly stocks, delistings and the Compustat link", "files with permno, or gvkey and lpermno"),
    "market": Source("Market returns and the CPI", "CRSP's index file, FRED's CPI, or a yearly table of both"),
    "bea": Source("US input-output use tables", "BEA's workbooks, detail or summary"),
    "eurostat": Source("Eurostat input-output tables, producer prices and exchange rates", "files in long form"),
    "concordance": Source("Industry concordances", "files whose columns name two schemes, as sic1987 and naics2002"),
}


def module(name: str) -> ModuleType:
    if name not in SOURCES:
        raise unknown("source", name, SOURCES)
    return import_module(f"{__name__}.{name.replace('-', '_')}")
