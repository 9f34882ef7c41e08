"""How to read and load files, where the files themselves do not say."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from warehouse.errors import SpillhouseError


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `spillhouse load`, which docs/loading.md describes."""

    table: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    constant: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    from_table: str | None = None
    encoding: str | None = None
    decimal: str = "."
    thousands: str | None = None
    date_format: str | None = None
    skip_unknown_countries: bool = False
    overwrite: bool = False
    consolidation: str | None = None
    currency: str | None = None
    year: int | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (".", ","):
            raise SpillhouseError(f"The decimal mark is '.' or ',', not '{self.decimal}'.")
        if self.thousands not in (None, ".", ",", " ", "'") or self.thousands == self.decimal:
            raise SpillhouseError(
                f"The thousands mark cannot be '{self.thousands}'. It is one of . , ' or a space, and not the "
                "decimal mark."
            )
        if self.consolidation not in (None, "unconsolidated", "consolidated"):
            raise SpillhouseError(f"consolidation is unconsolidated or consolidated, not '{self.consolidation}'.")
        if self.currency is not None and not re.fullmatch("[A-Z]{3}", self.currency):
            raise SpillhouseError(f"'{self.currency}' is not a currency. Write its ISO code, such as EUR.")
        if self.year is not None and not 1000 <= self.year <= 2999:
            raise SpillhouseError(f"{self.year} is not a year. Write it as four digits.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise SpillhouseError(f"'{self.encoding}' is not an encoding. Try cp1252, latin-1 or utf-16.") from None

    def stated(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        defaults = asdict(Options())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}
