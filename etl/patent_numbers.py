"""One spelling for patent numbers, as SQL. docs/sources.md lists the rules."""

US_PATENT = "(D|RE|PP|H|T)?[1-9][0-9]{0,7}"

_SERIES = "(D|RE|PP|H|T)?"
_KIND = "[A-Z][0-9]?"

# Patterns on the number in capitals and without punctuation, each with its spelling. The first that fits counts.
_RULES = [
    (f"(?:US)?{_SERIES}0*([1-9][0-9]{{0,7}})", r"\1\2"),
    # A short bare number with a letter, such as 12A, is somebody's own identifier and keeps its letter.
    (f"(?:US)?{_SERIES}0*([1-9][0-9]{{4,7}}){_KIND}", r"\1\2"),
    (f"US{_SERIES}0*([1-9][0-9]{{0,7}}){_KIND}", r"\1\2"),
    ("(?:US)?(20[0-9]{9})(?:[AP][0-9]?)?", r"US\1"),
    # The EPO writes a US application's serial number with six digits, and the USPTO with seven.
    ("US(20[0-9]{2})([0-9]{6})(?:[AP][0-9]?)?", r"US\10\2"),
    (f"([A-Z]{{2}})0*([1-9][0-9]*(?:{_KIND})?)", r"\1\2"),
]


def spelled(text: str) -> str:
    """The number in the column `text`, or the text itself if it is no patent number.

    Null for an empty cell, and for a number that a spreadsheet has rounded, such as 4.1E+06.
    """
    bare = f"regexp_replace(upper({text}), '\\.0+\\s*$|[\\s\\p{{Z}},/-]', '', 'g')"
    rules = " ".join(
        f"when regexp_full_match({bare}, '{pattern}') then regexp_replace({bare}, '^{pattern}$', '{spelling}')"
        for pattern, spelling in _RULES
    )
    return f"""case when {is_plain(text)} then {text} {rules}
        when not regexp_full_match({bare}, '[0-9]\\.[0-9]+E\\+?[0-9]+') then nullif(nfc_normalize(trim({text})), '')
        end"""


def is_plain(text: str) -> str:
    """True for most US patents, and far cheaper than any pattern."""
    return f"nullif(try_cast({text} as uinteger), 0)::varchar = {text}"
