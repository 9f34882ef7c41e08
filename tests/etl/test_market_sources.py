"""CRSP, the market and the CPI, in files written to the providers' layouts. Every value is invented."""

import pytest

from spillhouse import SpillhouseError
from support import load_text, rows, shared, write

LEGACY = """PERMNO,date,SHRCD,EXCHCD,SICCD,NCUSIP,PERMCO,DLSTCD,DLRET,PRC,RET,SHROUT,vwretd,sprtrn
10001,20000131,11,1,2834,01234510,501,,,-12.5,C,2000,0.02,0.01
10001,20000229,11,1,2834,01234510,501,,,15,0.2,2000,0.04,0.03
10001,20000229,11,1,2834,01234510,501,,,15,0.2,2000,0.04,0.03
10001,20000331,,,Z,,501,552,-0.5,0,-66,2000,-0.01,-0.02
10002,20000131,73,4,6726,1234510,502,,,8,-1,100,0.02,0.01
10002,20000229,73,4,6726,1234510,502,574,S,,B,100,0.04,0.03
"""
CURRENT = """PERMNO,MthCalDt,MthRet,MthPrc,ShrOut,PrimaryExch,ShareType,SecurityType,SecuritySubType,USIncFlg,IssuerType
10003,2000-01-31,0.1,11,1000,N,NS,EQTY,COM,Y,CORP
10003,2000-02-29,-0.45,,1000,N,NS,EQTY,COM,Y,CORP
10004,2000-01-31,,5,1000,Q,AD,EQTY,COM,N,CORP
"""
MONTHS = "select {} from security_month order by permno, month"


def test_the_legacy_format(wh, tmp_path):
    load = wh.load("crsp", write(tmp_path / "download.csv", LEGACY))
    columns = "stock_return, delisting_return, delisting_code, market_value_usd_m, cusip, is_ordinary"
    assert rows(wh, MONTHS.format(columns)) == [
        (None, None, None, 25, "012345", True),
        (0.2, None, None, 30, "012345", True),
        (None, -0.5, 552, None, None, None),
        (-1, None, None, 0.8, "012345", False),
        (None, None, 574, None, "012345", None),
    ]
    assert rows(wh, "select month, sp500_return from market_month order by 1") == [(1, 0.01), (2, 0.03), (3, -0.02)]
    assert "repeats" in str(load) and "coded as missing" in str(load)


def test_the_current_format_does_not_count_a_delisting_twice(wh, tmp_path):
    write(tmp_path / "crsp/msf_v2.csv", CURRENT)
    write(
        tmp_path / "crsp/msedelist.csv",
        "permno,dlstdt,dlstcd,dlret\n10003,2000-02-15,552,-0.45\n10004,2024-12-31,100,A\n",
    )
    load = wh.load("crsp", tmp_path / "crsp")
    found = rows(wh, MONTHS.format("stock_return, delisting_return, is_ordinary"))
    assert found == [(0.1, None, True), (-0.45, None, True), (None, None, False)]
    assert "include delistings" in str(load) and "still listed" in str(load)


def test_delistings_in_their_own_file(wh, tmp_path):
    write(tmp_path / "crsp/msf.csv", "permno,date,ret\n1,31JAN2000,0.1\n2,31JAN2000,0.2\n")
    write(tmp_path / "crsp/msedelist.csv", "permno,dlstdt,dlstcd,dlret\n1,2000-01-31,233,0.05\n2,2000-02-03,560,-55\n")
    wh.load("crsp", tmp_path / "crsp")
    found = rows(wh, MONTHS.format("month, stock_return, delisting_return, delisting_code"))
    assert found == [(1, 0.1, 0.05, 233), (1, 0.2, None, None), (2, None, None, 560)]


def test_the_link(wh, tmp_path):
    text = """gvkey,LINKPRIM,LIID,LINKTYPE,LPERMNO,LPERMCO,LINKDT,LINKENDDT
1004,P,01,LU,54594,20000,19720424,19991231
001004,C,01,LC,54595,20000,20000101,E
001004,J,02,LC,54596,20000,20000101,E
001005,C,00X,NU,,,19700101,19830131
"""
    load = wh.load("crsp", write(tmp_path / "link.csv", text))
    found = rows(wh, "select firm_id, permno, first_date::varchar, last_date::varchar from firm_security order by 2")
    assert found == [("001004", "54594", "1972-04-24", "1999-12-31"), ("001004", "54595", "2000-01-01", None)]
    assert "without a security" in str(load) and "primary" in str(load)


def test_two_returns_for_one_month_are_not_chosen_between(wh, tmp_path):
    with pytest.raises(SpillhouseError, match="line 3: permno 1, year 2000, month 1"):
        wh.load("crsp", write(tmp_path / "msf.csv", "permno,date,ret\n1,20000131,0.1\n1,20000131,0.2\n"))


def test_monthly_prices_and_indices(wh, tmp_path):
    prices = [f"{2000 + n // 12}-{n % 12 + 1:02}-01,{100 + n}" for n in range(14)]
    write(tmp_path / "m/CPIAUCNS.csv", "\n".join(["observation_date,CPIAUCNS", *prices]))
    indices = [f"{2000 + n // 12}-{n % 12 + 1:02}-28,0.02,0.01" for n in range(14)]
    write(tmp_path / "m/msi.csv", "\n".join(["DATE,vwretd,sprtrn", *indices]))
    assert "lacks some of its months" in str(wh.load("market", tmp_path / "m"))
    assert rows(wh, "select year, cpi from market_year") == [(2000, 105.5)]
    assert rows(wh, "from market_return") == [(2000, pytest.approx(1.01**12 - 1))]
    wh.configure(market_index="value_weighted")
    assert rows(wh, "from market_return") == [(2000, pytest.approx(1.02**12 - 1))]
    load_text(wh, "market_year", "year,market_return\n2000,0.5\n")
    assert rows(wh, "from market_return") == [(2000, 0.5)]


def test_the_real_yearly_table(wh):
    wh.load("market", shared("firms/us_market_cpi_1950_2022.csv"))
    [(cpi, market)] = rows(wh, "select cpi, market_return from market_year where year = 1974")
    assert cpi == pytest.approx(49.3, abs=0.05) and -0.3 < market < -0.2


def test_another_sources_file_is_refused(wh, tmp_path):
    with pytest.raises(SpillhouseError, match="No file for crsp"):
        wh.load("crsp", write(tmp_path / "funda.csv", "gvkey,datadate,sale\n1,20001231,5\n"))
