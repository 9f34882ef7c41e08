"""Patent numbers, and patents from a user's own files."""

import pytest

from spillhouse import SpillhouseError
from support import load_text, rows

SPELLINGS = {
    "4241467": ["04241467", "US4241467A", "us 4,241,467 B1", "4241467.0", " 4241467 "],
    "10000000": ["US10000000B2", "010000000"],
    "D519335": ["D0519335", "USD519335S1", "d519335", "Des. 519335", "D519335S"],
    "RE37000": ["RE037000", "USRE37000E1", "Re. 37,000"],
    "PP27044": ["PP027044", "USPP27044P3"],
    "H12009": ["H0012009"],
    "US20110002889": ["US2011/0002889A1", "US20110002889A1", "2011/0002889", "US2011002889A1"],
    "EP294424A1": ["EP0294424A1", "EP 0 294 424 A1"],
    "JP3012345": ["JP03012345"],
    "mine-12a": ["mine-12a"],
    "12A": [],
    "12345A": [],
    "1-23": [],
    "09/123456": [],
    "WO2009023044A2": ["WO 2009/023044 A2", "WO-2009023044-A2"],
}


def test_a_patent_number_has_one_spelling(wh):
    written = [(number, text) for number, texts in SPELLINGS.items() for text in [number, *texts]]
    load_text(wh, "citation", "citing_id,cited_id\n" + "".join(f'{i + 1},"{t}"\n' for i, (_, t) in enumerate(written)))
    assert rows(wh, "select cited_id from citation order by citing_id::integer") == [(n,) for n, _ in written]


def test_a_number_that_a_spreadsheet_rounded_is_refused(wh):
    with pytest.raises(SpillhouseError, match=r"line 2, column 'patent_id'.*format the column as text"):
        load_text(wh, "patent", "patent_id\n4.1E+06\n")


def test_a_column_mapped_to_nothing_is_not_read(wh):
    load_text(wh, "patent", "patent_id,claims,country\n1,many,EP\n", map={"claims": ""})
    assert rows(wh, "select claims, country from patent") == [(None, "XEP")]


def test_own_files_as_r_and_pandas_write_them(wh):
    patents = "1,1980-01-01,NA,NA,424.0,0.0\n2,1981-01-01,NA,NA,424/12,0.0\n3,2030-01-01,NA,NA,NA,1.0\n"
    load_text(wh, "patent", "patent_id,grant_date,assignee_id,family_id,uspc,is_withdrawn\n" + patents)
    load_text(wh, "citation", "citing_id,cited_id\n2,1\n")
    wh.configure(exclude_within_family=True)
    spell = "select is_self_citation, is_same_class, cited_category, censor_days from citation_spell"
    assert rows(wh, spell) == [(False, True, "Drugs and Medical", 366)]
    for last in ("2,NA", "Total,3"):
        with pytest.raises(SpillhouseError, match="line 3"):
            load_text(wh, "citation", f"citing_id,cited_id\n2,1\n{last}\n")
