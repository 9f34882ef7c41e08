"""How to read and load files, where the files themselves do not say."""

import codecs
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from warehouse.errors import SpillhouseError


@dataclass(frozen=True, kw_only=True)
class Options:
    """The options of `spillhouse load`, which docs/loading.md describes."""

    table: str | None = None
    map: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    from_table: str | None = None
    encoding: str | None = None
    decimal: str = "."
    date_format: str | None = None
    skip_unknown_countries: bool = False
    overwrite: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (".", ","):
            raise SpillhouseError(f"The decimal mark is '.' or ',', not '{self.decimal}'.")
        try:
            codecs.lookup(self.encoding or "utf-8")
        except LookupError:
            raise SpillhouseError(f"'{self.encoding}' is not an encoding. Try cp1252, latin-1 or utf-16.") from None

    def stated(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        defaults = asdict(Options())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}
