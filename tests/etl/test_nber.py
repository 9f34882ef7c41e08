"""NBER's patent files. Files written here follow the documented layouts, with invented rows."""

from datetime import date
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from spillhouse import SpillhouseError
from support import days, rows, shared, write

APAT = '"PATENT","GYEAR","GDATE","APPYEAR","COUNTRY","POSTATE","ASSIGNEE","NCLASS","SUBCAT","CRECEIVE"\n'


def stata(path, columns, *records):
    path.parent.mkdir(exist_ok=True)
    pyreadstat.write_dta(pd.DataFrame(records, columns=columns.split()), path)


def test_real_nber_files(wh):
    folder = shared("patents/nber1999")
    load = wh.load("nber", folder)
    assert (load.tables["patent"], load.tables["citation"], load.rows_set_aside) == (17_732, 8_274, 0)
    assert load.notes["citations kept although the cited patent is not in this load"] == 1_326
    assert rows(wh, "select count(*) from citation_spell") == [(6_945,)]
    assert rows(wh, "select count(*) from patent where dayname(grant_date) <> 'Tuesday'") == [(8,)]
    source = pd.read_csv(folder / "apat63_99.txt").sort_values("PATENT")
    ours = wh.query("from patent join patent_statistic using (patent_id) order by patent_id::integer")
    assert (ours.grant_date.dt.year == source.GYEAR.to_numpy()).all()
    assert ours.generality.fillna(-1).tolist() == source.GENERAL.fillna(-1).tolist()
    assert ours.assignee_id.isna().tolist() == source.ASSIGNEE.isna().tolist()
    # Our class table gives every real patent the subcategory that NBER gave it.
    agreeing = "select count(*) from patent join class_category using (uspc, subcategory)"
    assert rows(wh, agreeing) == [(17_732,)]


def write_1999(folder):
    write(
        folder / "apat63_99.txt",
        APAT
        + '3070801,1963,1096,,"BE","",,269,69,\n'
        + '4000001,1976,6206,1975,"CA","CA",0,424,31,2\n'
        + '4000001,1976,6206,1975,"CA","CA",0,424,31,2\n'
        + '5000000,1991,11400,1989,"SU","",7,435,33,0\n',
    )
    write(folder / "cite75_99.txt", '"CITING","CITED"\n5000000,4000001\n5000000,4000001\n4000001,3070801\n4000001,13\n')


def test_nber_1999_with_its_companions(wh):
    folder = Path("nber")
    write_1999(folder)
    write(
        folder / "ainventor.txt",
        'PATENT,LASTNAM,COUNTRY,INVSEQ\n5000000,"A","SU",1\n5000000,"B","NA",2\n5000000,"C","NA",3\n',
    )
    write(folder / "aconame.txt", 'ASSIGNEE,COMPNAME\n7,"INVENTED, INC."\n')
    write(folder / "match.csv", "ASSIGNEE,ASSNAME,CNAME,CUSIP\n7,X,PARENT,1957\n8,Y,,\n")
    load = wh.load("nber", folder)
    assert load.set_aside == {"repeats an earlier row": 2, "no CUSIP or no assignee": 1}
    assert rows(wh, "select line from meta.set_aside where file like '%cite75%'") == [(3,)]
    assert days(wh, "select patent_id, grant_date, application_year, country, assignee_id from patent order by 1") == [
        ("3070801", date(1963, 1, 1), None, "BEL", None),
        ("4000001", date(1976, 12, 28), 1975, "USA", None),
        ("5000000", date(1991, 3, 19), 1989, "SUN", "7"),
    ]
    assert rows(wh, "select citations_received from patent_statistic order by patent_id") == [(None,), (2,), (0,)]
    spells = "select cited_id, citing_country, is_self_citation, is_at_risk from citation_spell order by 1"
    assert rows(wh, spells) == [("3070801", "USA", False, False), ("4000001", "NAM", False, True)]
    assert rows(wh, "select exclusion from citation_status where cited_id = '13'") == [("the cited patent is unknown",)]
    assert rows(wh, "select name from assignee") == [("INVENTED, INC.",)]
    assert rows(wh, "from patent_firm_link") == [("5000000", "cusip", "001957")]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('40X,1976,6206,,"US","",,1,69,\n', "column 'PATENT': '40X' is not a US patent number"),
        ('41,1976,6206.5,,"US","",,1,69,\n', "column 'GDATE': '6206.5' is neither a count of days"),
        ('41,1976,6206,,"US","",2.6,1,69,\n', "column 'ASSIGNEE': '2.6' is not a whole number"),
        ('40,1976,6213,,"US","",,1,69,\n', "patent_id 40 has grant_date"),
    ],
)
def test_nber_faults_name_their_line(wh, line, message):
    path = write(Path("apat63_99.txt"), APAT + '40,1976,6206,,"US","",,1,69,\n' + line)
    with pytest.raises(SpillhouseError, match="line 3") as error:
        wh.load("nber", path)
    assert message in str(error.value)
    assert not wh.path.exists()


def write_2006(folder):
    stata(
        folder / "pat76_06_assg.dta",
        "patent pdpass assgnum gyear gmonth gday appyear country nclass subcat allcites hjtwt status",
        (5000000, 10000001, 1, 1991, 3, 19, 1989, "JPX", 436, 19, 4, 1.5, ""),
        (6500000, 10000001, 2, 2002, 12, 31, 1999, "DEX", 435, 33, 0, 3.0, ""),
        (6500000, 10000002, 1, 2002, 12, 31, 1999, "GB2", 435, 33, 0, 3.0, ""),
        (6600000, None, None, None, None, None, None, "", None, None, None, None, "W"),
    )
    stata(folder / "cite76_06.dta", "citing cited ncites7606", (6500000, 5000000, 1), (5000000, 4000001, 1))


def test_nber_2006_has_one_row_a_patent(wh):
    folder = Path("nber")
    write_2006(folder)
    stata(
        folder / "pat76_06_ipc.dta",
        "patent pdpass icl iclnum",
        *[(6500000, owner, *code) for owner in (10000001, 10000002) for code in (("C12N  100", 2), ("A61K 3170", 1))],
    )
    stata(
        folder / "dynass.dta",
        "pdpass gvkey1 begyr1 endyr1 gvkey2 begyr2 endyr2",
        (10000001, 1234, 1980, 1995, 25000, 1996, 2006),
    )
    load = wh.load("nber", folder)
    assert load.notes["patents whose country in the 2006 file is their first assignee's, not an inventor's"] == 2
    assert days(wh, "select patent_id, grant_date, country, assignee_id, is_withdrawn from patent order by 1") == [
        ("5000000", date(1991, 3, 19), "JPN", "10000001", False),
        ("6500000", date(2002, 12, 31), "GBR", "10000002", False),
        ("6600000", None, None, None, True),
    ]
    assert rows(wh, "select citing_id, is_self_citation from citation_spell") == [("6500000", True)]
    assert rows(wh, "select class_code from patent_class order by sequence") == [("A61K31/70",), ("C12N1/00",)]
    assert rows(wh, "select patent_id, firm_code from patent_firm_link order by 1") == [
        ("5000000", "001234"),
        ("6500000", "025000"),
    ]


def test_both_nber_releases_in_one_folder(wh):
    write_1999(Path("nber"))
    write_2006(Path("nber"))
    load = wh.load("nber", "nber")
    assert (load.tables["patent"], load.tables["citation"]) == (5, 4)
    assert load.notes["citations in both the 1999 and 2006 files, stored once"] == 1
    assert load.notes["patents on which the 1999 and 2006 files differ; the 1999 values are kept"] == 1
    both = "select country, uspc, citations_received, truncation_weight from patent "
    both += "join patent_statistic using (patent_id)"
    assert rows(wh, f"{both} where patent_id = '5000000'") == [("SUN", "435", 0, 1.5)]
    assert rows(wh, "select is_self_citation from citation_spell where citing_id = '6500000'") == [(True,)]
