"""A column to be read from a file, and the SQL that checks its text and casts it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from etl import countries, patent_countries, patent_numbers
from etl.options import Options
from warehouse import dictionary
from warehouse.sql import literal

# How statistical programs and providers write "no value". Text has them only where a source says so: NA is Namibia.
MISSING_MARKS = ("NA", "N/A", "#N/A", "NAN", "NaN", "nan", "NULL", "\\N", ".", "..")

# How databases write an unknown date.
_UNKNOWN_DATES = ("0000-00-00", "0001-01-01", "9999-12-31", "9999/12/31", "99991231")

# What a provider's code for an aggregate or a territory looks like.
ANY_CODE = "[A-Z0-9_]{2,12}"

_DATE_FORMATS = ["%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S", "%Y/%m/%d", "%Y%m%d"]


@dataclass(frozen=True)
class Field:
    """`name` is the column's name in the file, or several of which the first present counts.

    A `key` field must have a value in every row, and an `optional` one may be absent from the file.
    `missing` lists the provider's own marks for "no value". A country that `resolve` does not know stops
    the load, unless it matches the pattern `lenient`: then it is null, and `<field>_code` keeps what was written.
    `at` is the column's place, for headers that repeat.
    A date with an `epoch` may be a count of days from it. A patent that `is_us` must have a US number.
    A number that `takes_flags` reads true and false as 1 and 0.
    """

    name: str | tuple[str, ...]
    kind: str = "text"
    key: bool = False
    optional: bool = False
    min: float | None = None
    max: float | None = None
    unit: str = ""
    missing: tuple[str, ...] = ()
    date_formats: tuple[str, ...] = ()
    at: int | None = None
    epoch: str | None = None
    is_us: bool = False
    takes_flags: bool = False
    lenient: str | None = None
    resolve: Callable[[str], str | None] = countries.iso3

    @classmethod
    def like(cls, column: dictionary.Column, name: str, **changes: Any) -> "Field":
        """A field that is checked as the dictionary says of `column`."""
        resolve = patent_countries.resolve if column.has_patent_codes else countries.iso3
        checks = cls(name, column.kind, min=column.min, max=column.max, unit=column.unit, resolve=resolve)
        return replace(checks, **changes)

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,) if isinstance(self.name, str) else self.name

    @property
    def sql_type(self) -> str:
        return dictionary.SQL_TYPES[self.kind]

    @property
    def marks(self) -> tuple[str, ...]:
        if self.sql_type == "varchar":
            return self.missing
        return self.missing + MISSING_MARKS + (_UNKNOWN_DATES if self.kind == "date" else ())

    def is_marked(self, text: str) -> str:
        # DuckDB turns a long IN list into a join, which it then does for every row.
        marks = ", ".join(literal(mark.upper()) for mark in self.marks)
        return f"list_contains([{marks}], upper(trim({text})))" if marks else "false"

    def parsed(self, text: str, options: Options) -> str:
        """SQL for the costly step of `value`, which is kept apart so that DuckDB does it once."""
        if self.kind == "date":
            formats = [*filter(None, [options.date_format]), *self.date_formats, *_DATE_FORMATS]
            date = f"try_strptime(trim({text}), [{', '.join(map(literal, formats))}])::date"
            if not self.epoch:
                return date
            days = f"case when regexp_full_match({text}, '\\s*-?\\d{{1,5}}(\\.0*)?\\s*') then {text}::integer end"
            return f"coalesce(date '{self.epoch}' + {days}, {date})"
        if self.kind == "boolean":
            return f"try_cast(regexp_replace(trim({text}), '^([01])\\.0$', '\\1') as boolean)"
        if self.kind == "patent":
            return patent_numbers.spelled(text, is_us=self.is_us)
        if self.kind == "currency":
            return f"nullif(regexp_extract(upper(trim({text})), '^[A-Z]{{3}}$'), '')"
        if self.kind == "sector":
            # NACE is written both as 24.20 and as 2420, and SIC 2834 may come back from pandas as 2834.0.
            text = f"regexp_replace(trim({text}), '^(\\d\\d)\\.(\\d\\d?)$|^(\\d{{3,}})\\.0$', '\\1\\2\\3')"
        if self.sql_type == "varchar":
            return f"nullif(nfc_normalize(trim({text})), '')"
        # The detour through a double is what keeps 2.6 from being rounded to a whole 3.
        if options.thousands:
            mark = r"[ \x{a0}\x{202f}]" if options.thousands == " " else f"[{options.thousands}]"
            grouped = rf"\s*[-+]?[1-9]\d{{0,2}}({mark}\d{{3}})+([{options.decimal}]\d*)?\s*"
            text = f"""case when regexp_full_match({text}, {literal(grouped)})
                then regexp_replace({text}, {literal(mark)}, '', 'g') else {text} end"""
        if options.decimal == ",":
            text = f"case when not contains({text}, '.') then replace({text}, ',', '.') end"
        return f"try_cast({text} as double)"

    def value(self, text: str, parsed: str) -> str:
        """SQL for the typed value of the column `text`; null if it is missing or unacceptable."""
        tests = [f"{text} not in ({', '.join(map(literal, self.missing))})"] if self.missing else []
        if self.kind == "date":
            tests.append(f"{parsed} between date '1000-01-01' and date '2999-12-31'")
        elif self.kind in ("number", "integer", "year"):
            low, high = self._bounds()
            largest = 1.7e308 if self.kind == "number" else 9e15
            tests += [f"{parsed} between {-largest if low is None else low} and {largest if high is None else high}"]
            tests += [f"not contains({text}, '_')"] + ([] if self.kind == "number" else [f"{parsed} = trunc({parsed})"])
        value = f"case when {' and '.join(tests)} then {parsed}::{self.sql_type} end" if tests else parsed
        if self.takes_flags:
            return f"coalesce({value}, case lower(trim({text})) when 'true' then 1 when 'false' then 0 end)"
        return value

    def _bounds(self) -> tuple[float | None, float | None]:
        return (1000, 2999) if self.kind == "year" else (self.min, self.max)

    def complaint(self, text: str, options: Options) -> str:
        """What is wrong with `text`, and what to do about it."""
        shown = repr(text if len(text) < 60 else text[:60] + "...")
        if not text.strip() or text.strip().upper() in map(str.upper, self.marks):
            return "there is no value, and every row needs one here. Fill it in or remove the row."
        if self.kind == "patent":
            return (
                f"{shown} is not a {'US ' if self.is_us else ''}patent number. Write it in full, like 4241467 or "
                "D519335; in a spreadsheet, format the column as text."
            )
        if self.kind == "date" and self.epoch:
            return f"{shown} is neither a count of days from {self.epoch} nor a date like 1999-12-31. Correct it."
        if self.kind == "date":
            return (
                f"{shown} is not a possible date in the form {options.date_format or 'YYYY-MM-DD'}. Correct it, or "
                "state the form with --date-format (such as %d/%m/%Y)."
            )
        if self.kind == "currency":
            return f"{shown} is not a currency. Write its three-letter ISO code, such as EUR."
        if self.kind == "boolean":
            return f"{shown} is neither true nor false. Write true, false, 1 or 0."
        other = "," if options.decimal == "." else "."
        if re.fullmatch(r"\s*[-+]?[\d.,]*\d[\d.,]*\s*", text, re.ASCII) and other in text:
            return (
                f"{shown} is not a plain number. If '{other}' is the decimal mark add --decimal '{other}'; if it "
                f"separates thousands add --thousands '{other}'."
            )
        if not re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*", text.replace(",", "."), re.ASCII | re.I):
            return f"{shown} is not a number. Correct it, or leave the cell empty if the value is unknown."
        if self.kind == "year":
            return f"{shown} is not a year. Write it as four digits."
        number, (low, high) = float(text.replace(",", ".")), self._bounds()
        if high is not None and number > high:
            advice = "It is a fraction: divide percentages by 100." if self.unit == "fraction" else "Correct it."
            return f"{shown} is above the largest possible value, {high:g}. {advice}"
        if low is not None and number < low:
            return (
                f"{shown} is below the smallest possible value, {low:g}. Correct it, or leave the cell empty if it "
                "marks an unknown value."
            )
        return (
            f"{shown} is not a {'finite' if self.kind == 'number' else 'whole'} number. Correct it; nothing is "
            "rounded for you."
        )
