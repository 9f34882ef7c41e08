"""Country codes and names to ISO 3166 alpha-3."""

import unicodedata
from functools import cache

import pycountry

# Codes and names in use by Eurostat, the World Bank, the OECD and Penn World Table that ISO does not list.
_ALIASES = {
    "DEU": ["West Germany"],
    "COD": ["ZAR", "Congo, Dem. Rep.", "D.R. of the Congo"],
    "CZE": ["Czech Republic"],
    "GBR": ["UK", "Great Britain"],
    "GRC": ["EL"],
    "HKG": ["Hong Kong SAR, China", "China, Hong Kong SAR"],
    "KOR": ["Korea", "Korea, Rep.", "Republic of Korea"],
    "ROU": ["ROM"],
    "RUS": ["Russia"],
    "TLS": ["TMP"],
    "TUR": ["Turkey", "Turkiye"],
    "TWN": ["Chinese Taipei"],
    "XKX": ["XKX", "XK", "Kosovo"],
}


def _key(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("’", "'").casefold().strip()


@cache
def _codes() -> dict[str, str]:
    # Former countries' two-letter codes were given out again, so only their three-letter ones count.
    codes = {_key(country.alpha_3): country.alpha_3 for country in pycountry.historic_countries}
    for country in pycountry.countries:
        for attribute in ("alpha_2", "alpha_3", "name", "official_name", "common_name"):
            codes[_key(getattr(country, attribute, country.alpha_3))] = country.alpha_3
    return codes | {_key(alias): code for code, aliases in _ALIASES.items() for alias in aliases}


def iso3(text: str) -> str | None:
    """The code for an exact code or English name, in any case. Nothing is matched by resemblance."""
    return _codes().get(_key(text))
