"""NBER, PatentsView, PATSTAT and KPSS. Files written here follow the documented layouts, with invented rows."""

import zipfile
from datetime import date
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from spillhouse import SpillhouseError
from support import load_text, rows, shared, write

APAT = '"PATENT","GYEAR","GDATE","APPYEAR","COUNTRY","POSTATE","ASSIGNEE","NCLASS","SUBCAT","CRECEIVE"\n'


def days(warehouse, sql):
    return [tuple(v.date() if isinstance(v, pd.Timestamp) else v for v in row) for row in rows(warehouse, sql)]


def stata(path, columns, *records):
    path.parent.mkdir(exist_ok=True)
    pyreadstat.write_dta(pd.DataFrame(records, columns=columns.split()), path)


def tsv(name, *lines):
    return write(Path("pv") / name, "".join("\t".join(line.split("|")) + "\n" for line in lines))


def quoted_tsv(name, *lines):
    return tsv(name, *("|".join(f'"{cell}"' for cell in line.split("|")) for line in lines))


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


def write_patentsview(put, is_legacy):
    def table(current, legacy, *lines):
        name, _, header = (legacy if is_legacy else current).partition(" ")
        put(f"{name}.tsv", header, *lines)

    table(
        "g_patent patent_id|patent_type|patent_date|patent_title|num_claims|withdrawn",
        "patent id|type|date|title|num_claims|withdrawn",
        "4875247|utility|1989-10-24|Tape|9|0",
        "D0519335|design|2006-04-25|Knob|NULL|0",
        "10000000|utility|2018-06-19|Lidar|20|0",
        "10000001|utility|2018-06-19|Gone|1|1",
    )
    table(
        "g_application application_id|patent_id|filing_date",
        "application id|patent_id|date",
        "a|4875247|1968-05-00",
        "b|D519335|0000-00-00",
        "c|10000000|2015-03-10",
        "d|10000001|2915-03-10",
    )
    table(
        "g_us_patent_citation patent_id|citation_patent_id|citation_date|citation_category",
        "uspatentcitation patent_id|citation_id|date|category",
        "10000000|4875247|1989-10-01|cited by examiner",
        "10000000|04875247|1989-10-01|cited by applicant",
        "10000001|4875247|1989-10-01|NULL",
        "10000000|D519335|2006-04-01|NULL",
        "10000000|519335|1894-05-01|NULL",
        "10000000|NULL|NULL|NULL",
    )
    table(
        "g_inventor_disambiguated patent_id|inventor_id|location_id|inventor_sequence",
        "patent_inventor patent_id|inventor_id|location_id|other",
        "4875247|i1|tokyo|0",
        "10000000|i1|tokyo|0",
        "10000000|i2|fresno|1",
        "10000000|i3|albany|2",
    )
    table(
        "g_location_disambiguated location_id|disambig_state|disambig_country|latitude|longitude",
        "location id|state|country|latitude|longitude",
        "tokyo|NULL|JA|35.7|139.7",
        "fresno|NULL|CA|36.7|-119.8",
        "toronto|ON|CA|43.7|-79.4",
        "albany|NULL|NY|NULL|NULL",
        "chicago|IL|IL|NULL|NULL",
        "haifa|IL|IL|32.8|35.0",
        "windhoek|NULL|NA|NULL|NULL",
        "brno|NULL|CS|NULL|NULL",
        "bonn|NULL|DT|NULL|NULL",
        "jena|NULL|DL|NULL|NULL",
        "leeds|NULL|EN|NULL|NULL",
        "unsure|NULL|WA|NULL|NULL",
    )
    table(
        "g_assignee_disambiguated patent_id|assignee_id|assignee_sequence|disambig_assignee_organization",
        "patent_assignee patent_id|assignee_id|other|unused",
        "4875247|x|0|X Corp",
        "10000000|y|0|Y Corp",
        "10000000|x|1|X Corp",
    )
    if is_legacy:
        put("assignee.tsv", "id|type|organization", "x|2|X Corp", "y|3|Y Corp")
        put("uspc.tsv", "patent_id|mainclass_id|subclass_id|sequence", "4875247|999|999/1|0")
    table(
        "g_uspc_at_issue patent_id|uspc_sequence|uspc_mainclass_id|uspc_subclass_id",
        "uspc_current patent_id|sequence|mainclass_id|subclass_id",
        "4875247|1|428|428/40",
        "4875247|0|015|015/104.94",
        "10000000|0|No longer published|No longer published",
    )
    table(
        "g_cpc_current patent_id|cpc_sequence|cpc_subclass|cpc_group",
        "cpc_current patent_id|sequence|group_id|subgroup_id",
        "10000000|0|G01S|G01S7/4863",
    )


@pytest.mark.parametrize("is_legacy", [False, True])
@pytest.mark.parametrize(("put", "is_together"), [(tsv, True), (quoted_tsv, True), (quoted_tsv, False)])
def test_patentsview_in_each_naming_and_dialect(wh, put, is_legacy, is_together):
    write_patentsview(put, is_legacy)
    for path in ["pv"] if is_together else sorted(p for p in Path("pv").iterdir() if p.name != "uspc.tsv"):
        wh.load("patentsview", path)
    assert days(
        wh, "select patent_id, application_date, application_year from patent where patent_id <> '10000001' order by 1"
    ) == [
        ("10000000", date(2015, 3, 10), 2015),
        ("4875247", None, 1968),
        ("D519335", None, None),
    ]
    assert rows(wh, "select impossible_date from patent where application_date is null order by 1") == [
        ("0000-00-00",),
        ("1968-05-00",),
        ("2915-03-10",),
    ]
    assert dict(rows(wh, "select location_id, country from location")) == {
        **{"tokyo": "JPN", "fresno": "USA", "toronto": "CAN", "albany": "USA", "chicago": "USA", "haifa": "ISR"},
        **{"windhoek": "NAM", "brno": "CSK", "bonn": "DEU", "jena": "DEU", "leeds": "GBR", "unsure": None},
    }
    spells = (
        "select cited_id, duration_days, cited_region, citing_region, cited_class, cited_category, is_self_citation"
    )
    assert rows(wh, f"{spells} from citation_spell order by 1") == [
        ("4875247", (date(2018, 6, 19) - date(1989, 10, 24)).days, "JP", "US", "15", "Others", True),
        ("D519335", (date(2018, 6, 19) - date(2006, 4, 25)).days, None, "US", None, None, False),
    ]
    assert dict(rows(wh, "select exclusion, count(*) from citation_status group by 1")) == {
        None: 2,
        "a patent was withdrawn": 1,
        "the cited patent is unknown": 1,
    }
    assert rows(wh, "select name from assignee order by 1") == [("X Corp",), ("Y Corp",)]
    assert rows(wh, "select count(*) from meta.set_aside") == [(3,)]
    if is_together:
        assert rows(wh, "select country, assignee_id, cpc from patent where patent_id = '10000000'") == [
            ("JPN", "y", "G01S7/4863")
        ]


@pytest.mark.parametrize(
    "lines",
    [
        ("id|date|title", '1|1976-01-06|"3" disc', "2|1976-01-06|C:\\"),
        ('"id"|"date"|"title"', '"1"|"1976-01-06"|"""3"" disc"', '"2"|"1976-01-06"|"C:\\"'),
        ('"id"|"date"|"title"', '"1"|"1976-01-06"|"\\"3\\" disc"', '"2"|"1976-01-06"|"C:\\"'),
        ('"id"|"date"|"title"', '"1"|"1976-01-06"|""3" disc"', '"2"|"1976-01-06"|"C:\\"'),
    ],
)
def test_patentsview_quotes_inside_text(wh, lines):
    with zipfile.ZipFile("patent.tsv.zip", "w") as archive:
        archive.write(tsv("patent.tsv", *lines), "patent.tsv")
    wh.load("patentsview", "patent.tsv.zip")
    assert rows(wh, "select title from patent order by patent_id") == [('"3" disc',), ("C:\\",)]


def test_a_patentsview_file_cut_inside_a_quote_is_refused(wh):
    with pytest.raises(SpillhouseError, match="line 2: a quotation mark is not closed"):
        wh.load("patentsview", tsv("patent.tsv", '"id"|"date"|"title"', '"1"|"1976-01-06"|"Cut o'))


def test_real_patentsview_and_kpss_samples(wh):
    folder = shared("patents/native")
    load = wh.load("patentsview", folder)
    assert load.tables == {"citation": 9, "location": 23, "patent_class": 117, "patent": 9}
    assert rows(wh, "select cited_id, cited_by from citation where citing_id = 'D674253'") == [
        ("D519335", "cited by examiner")
    ]
    assert wh.load("kpss", folder).tables == {"patent_value": 9, "patent_firm": 9}
    value = "select grant_date, application_date, value_usd_m, value_1982_usd_m, firm_code from patent_value"
    assert days(wh, f"{value} join patent_firm using (patent_id) where patent_id = '5855050'") == [
        (date(1999, 1, 5), date(1997, 11, 13), 1.592708, 0.94635057, "75033")
    ]


def test_kpss_links_and_classes(wh):
    write(Path("k/KPSS_2023.csv"), "patent_num,permno,issue_date,xi_real\n5855050,75033,01/05/1999,0.9\n")
    write(Path("k/Match_patent_permco_permno_2023.csv"), "patent_num,permco,permno\n5855050,21000,75033\n6,,10\n")
    write(Path("k/Match_patent_cpc_2023.csv"), "patent_num,cpc\n5855050,B23P19/04;Y10T29/49\n")
    wh.load("kpss", "k")
    assert rows(wh, "from patent_firm_link order by all") == [
        ("5855050", "permco", "21000"),
        ("5855050", "permno", "75033"),
        ("6", "permno", "10"),
    ]
    assert rows(wh, "select class_code from patent_class order by 1") == [("B23P19/04",), ("Y10T29/49",)]


PATSTAT = {
    "tls201_part01": """appln_id,appln_auth,appln_filing_date,ipr_type,docdb_family_id
0,"XX",9999-12-31,"PI",0
1,"EP",1999-05-01,"PI",70
2,"US",9999-12-31,"PI",71""",
    "tls201_part02": """appln_id,appln_auth,appln_filing_date,ipr_type,docdb_family_id
3,"US",2009-06-01,"PI",0
4,"JP",2001-01-01,"UM",72
5,"DE",2001-01-01,"PI",73""",
    "tls211_part01": """pat_publn_id,publn_auth,publn_nr,publn_kind,appln_id,publn_date,publn_first_grant
0,"XX","","",0,9999-12-31,"N"
10,"EP","0294424","A1",1,2000-11-08,"N"
11,"EP","0294424","B1",1,2003-02-12,"Y"
20,"US","2005123456","A1",2,2005-06-09,"N"
21,"US","7000001","B2",2,2006-02-14,"Y"
30,"US","2011002889","A1",3,2011-01-06,"N"
40,"JP","3012345","U ",4,2002-01-01,"Y\"""",
    "tls212_part01": """pat_publn_id,citn_id,citn_origin,cited_pat_publn_id,cited_appln_id,cited_npl_publn_id
20,1,"APP",10,0,0
21,1,"SEA",11,0,0
21,2,"SEA",0,4,0
21,3,"SEA",99,0,0
21,4,"SEA",0,0,950000001""",
    "tls206_part01": r"""person_id,person_name,person_ctry_code,psn_id,psn_name
1,"Invented\","NA",0,""
2,"Firm ""A"" AG","DE",55,"FIRM A"
3,"Firm A Inc.","  ",55,"FIRM A"
4,"Other","US",0,"""
    + '""',
    "tls207_part01": "person_id,appln_id,applt_seq_nr,invt_seq_nr\n"
    "1,1,0,1\n2,1,1,0\n3,2,1,0\n4,2,2,1\n0,2,3,0\n0,4,1,0",
    "tls209_part01": 'appln_id,ipc_class_symbol,ipc_position\n1,"A01B   1/00","L"\n1,"B64C  27/08","F"',
    "tls224_part01": 'appln_id,cpc_class_symbol\n1,"A01B   1/00"\n1,"B64C  27/08"\n1,"B64C  39/02"',
}


def test_patstat(wh):
    Path("patstat").mkdir()
    for name, text in PATSTAT.items():
        with zipfile.ZipFile(f"patstat/{name}.zip", "w") as archive:
            archive.writestr(f"{name}.csv", text.replace("\n", "\r\n") + "\r\n")
    load = wh.load("patstat", "patstat")
    assert days(
        wh, "select patent_id, application_date, grant_date, family_id, country from patent order by application_id"
    ) == [
        ("EP294424", date(1999, 5, 1), date(2003, 2, 12), "70", "NAM"),
        ("7000001", None, date(2006, 2, 14), "71", "USA"),
        ("US20110002889", date(2009, 6, 1), None, None, None),
        ("JP3012345U", date(2001, 1, 1), date(2002, 1, 1), "72", None),
        ("APPLN5", date(2001, 1, 1), None, "73", None),
    ]
    assert rows(wh, "select citing_id, cited_id from citation order by 2") == [
        ("7000001", "EP294424"),
        ("7000001", "JP3012345U"),
        ("7000001", "PUBLN99"),
    ]
    assert load.notes["citations kept although one end is not in this load"] == 1
    assert load.set_aside["cites literature, not a patent"] == 1
    assert rows(wh, "select last_name from patent_inventor where patent_id = 'EP294424'") == [("Invented\\",)]
    assert rows(wh, "select cited_id from citation_spell where is_self_citation") == [("EP294424",)]
    for scheme in ("cpc", "ipc"):
        wh.configure(class_scheme=scheme)
        assert rows(wh, "select class_code from patent_profile where patent_id = 'EP294424'") == [("B64C",)]


def test_patstat_names_the_table_that_it_lacks(wh):
    paths = [write(Path(f"{name}.csv"), PATSTAT[name]) for name in ("tls201_part01", "tls212_part01")]
    with pytest.raises(SpillhouseError, match="tls212 refers to tls211"):
        wh.load("patstat", *paths)
    assert wh.load("patstat", paths[0]).tables == {"patent": 2, "patent_filing": 2}


def test_a_load_that_would_keep_nothing_is_refused(wh):
    with pytest.raises(SpillhouseError, match=r"No row of .* can be loaded \(no cited patent\)"):
        wh.load("patentsview", tsv("uspatentcitation.tsv", "patent_id|citation_id", "1|NULL"))
