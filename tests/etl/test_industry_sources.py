"""Input-output tables, concordances, deflators and exchange rates."""

from pathlib import Path

import pandas as pd
import pytest

from spillhouse import SpillhouseError
from support import load_text, rows, shared, write


def test_beas_workbooks_as_published(wh):
    detail = shared("firms/IOUse_Before_Redefinitions_PRO_2007_Detail.xlsx")
    wh.load("bea", detail)
    wh.load("bea", shared("firms/IOUse_Before_Redefinitions_PRO_1997-2015_Summary.xlsx"), sheet="2007")
    cell = "select value_m from io_flow where (io_table, supplier, customer) = ('bea-{}-2007', '{}', '{}')"
    assert rows(wh, cell.format("detail", "1111A0", "1111B0")) == [(265,)]
    assert rows(wh, cell.format("summary", "113FF", "111CA")) == [(19_526,)]
    assert rows(wh, cell.format("summary", "111CA", "211")) == []
    # The workbook's own totals for oilseeds: 16,175 of intermediate use, up to rounding, in an output of 21,073.
    assert rows(wh, "select sum(value_m) from io_flow where supplier = '1111A0'")[0][0] == pytest.approx(16_175, abs=3)
    assert rows(wh, "select output_m from io_industry where industry = '1111A0'") == [(21_073,)]
    assert rows(wh, "select count(distinct customer) from io_flow where io_table like '%summary%'") == [(71,)]
    assert rows(
        wh, "select count(*) from io_flow where regexp_matches(supplier || ' ' || customer, '(^| )[TVF]0')"
    ) == [(0,)]
    codes = "select string_agg(to_code, ' ' order by to_code) from concordance where from_code = '1111B0'"
    assert rows(wh, codes) == [("11113 11114 11115 11116 11119",)]


def test_eurostats_long_form(wh):
    path = shared("firms/eurostat_naio_10_cp1700_cz_sk.csv.gz")
    wh.load("eurostat", path)
    wh.configure(io_table="eurostat-CZ-2015-DOM")
    load_text(wh, "firm", "firm_id,sector\na,24\nb,2511\nc,2512\n")
    table = (
        pd.read_csv(path).query("geo == 'CZ' and time == 2015 and stk_flow == 'DOM'").set_index(["prod_na", "induse"])
    )
    share = table["values"]["CPA_C24", "CPA_C25"] / table["values"]["CPA_C24", "TU"]
    found = "select output_share from io_coefficient where sector = '24' and other_sector like '25%'"
    assert wh.query(found).output_share.tolist() == pytest.approx([share / 2] * 2)
    assert rows(wh, "select to_code from concordance where from_code in ('CPA_C10-12', 'CPA_D') order by 1") == [
        (code,) for code in ("10", "11", "12", "35")
    ]


def test_the_real_concordances_chain_from_sic_to_nace(wh):
    wh.load("concordance", shared("firms"))
    assert rows(wh, "select sector, weight from industry_link where (scheme, code) = ('sic1987', '3674')") == [
        ("2611", 1)
    ]
    totals = wh.query("select sum(weight) as total from industry_link group by scheme, code").total
    assert len(totals) > 5000 and totals.tolist() == pytest.approx([1] * len(totals))


def test_many_to_many_links_split_equally_at_each_step(wh):
    paths = [
        write(Path("a.csv"), "1987 SIC,2002 NAICS\n111,311111\n111,311112\n3571,311112\n3572,999999\n"),
        write(Path("b.csv"), "naics2002,NACE Rev. 2,weight\n311111,1.11,\n311112,10.20,3\n311112,10.31,1\n"),
    ]
    wh.load("concordance", *paths)
    load_text(wh, "firm", "firm_id,sector,sic,naics\na,,0111,\nb,,3570,\nc,,9997,3111\nd,24.20,0111,\ne,,9997,\n")
    assert rows(wh, "from firm_sector order by all") == [
        *[(firm, *link) for firm, link in zip("aaa", [("0111", 0.5), ("1020", 0.375), ("1031", 0.125)], strict=True)],
        ("b", "1020", 0.75),
        ("b", "1031", 0.25),
        ("c", "0111", 0.5),
        ("c", "1020", 0.375),
        ("c", "1031", 0.125),
        ("d", "2420", 1),
    ]


def test_prices_and_exchange_rates(wh):
    prices = "indic_bt,nace_r2,unit,geo,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"{line}\n"
        for line in (
            "PRON,C24,I10,ES,2009,80",
            "PRON,C24,I10,ES,2010,100",
            "PRON,C24,I15,ES,2010,90",
            "PRIN,C24,I10,ES,2010,1",
            "PRON,C,I10,EU27_2020,2010,1",
            "PRON,C,I10,NO,2010,100",
        )
    )
    rates = "statinfo,currency,time,values\nAVG,USD,2010,1.25\nAVG,NOK,2010,8\nEND,NOK,2010,9\n"
    wdi = "Country Name,Country Code,Indicator Name,Indicator Code,2010\n" + "".join(
        f"Spain,ESP,x,{line}\n" for line in ("NY.GDP.DEFL.ZS,95", "NE.GDI.FTOT.CN,50", "NE.GDI.FTOT.KN,40")
    )
    wh.load("eurostat", write(Path("prices.csv"), prices), write(Path("rates.csv"), rates))
    wh.load("wdi", write(Path("API.csv"), wdi))
    assert rows(wh, "select * exclude (load_id) from deflator order by all") == [
        ("ESP", "24", 2009, 80, None),
        ("ESP", "24", 2010, 100, None),
        ("ESP", "all", 2010, 95, 1.25),
        ("NOR", "manufacturing", 2010, 100, None),
    ]
    assert rows(wh, "select currency, per_usd from exchange_rate order by 1") == [("EUR", 0.8), ("NOK", 6.4)]
    with pytest.raises(SpillhouseError, match="2011 has no rate for USD"):
        wh.load("eurostat", write(Path("later.csv"), "statinfo,currency,time,values\nAVG,NOK,2011,8\n"))
