"""The regression panel of domestic firms, in levels and in differences."""

import numpy as np
import pandas as pd

from analysis.studies.fdi_spillovers.options import MEASURES, PREFERRED, Options

CELL = ["country", "sector", "year"]


def with_cells(firms: pd.DataFrame, cells: pd.DataFrame, lag: int) -> pd.DataFrame:
    """The measures of `lag` years before, and their row of `cells` as `cell` (-1 if there is none)."""
    earlier = cells[[*CELL, *MEASURES]].assign(year=cells.year + lag, cell=np.arange(len(cells)))
    merged = firms.merge(earlier, how="left", on=CELL)
    return merged.assign(cell=merged.cell.fillna(-1).astype(int))


def available(cells: pd.DataFrame, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if cells[name].notna().any()]


def domestic(firms: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Domestic firms with productivity, in the sectors that the main measures cover, with each effect numbered."""
    years = firms.groupby("firm_id", sort=False).year.transform("size")
    firms = firms.assign(is_permanent=years == firms.groupby("country").year.transform("nunique"))
    # A firm without patents has none, but only in years that the patent data cover.
    covered = firms.year[firms.patents > 0]
    firms["log_patents"] = np.log1p(firms.patents.fillna(0)).where(firms.year.between(covered.min(), covered.max()))
    panel = firms[firms.is_domestic & firms.log_tfp.notna() & is_merged(firms, cells)].reset_index(drop=True)
    groups = {
        "firm": ["firm_id"],
        "country_year": ["country", "year"],
        "sector_year": ["sector", "year"],
        "division_year": ["division", "year"],
        "country_sector": ["country", "sector"],
    }
    return panel.assign(**{name: panel.groupby(by, sort=False).ngroup() for name, by in groups.items()})


def is_merged(firms: pd.DataFrame, cells: pd.DataFrame) -> pd.Series:
    """Whether a firm's sector has closeness, or no sector has."""
    return firms.sector.isin(cells.sector[cells.horizontal_tec.notna()]) | cells.horizontal_tec.isna().all()


def differences(panel: pd.DataFrame, cells: pd.DataFrame, span: int, options: Options) -> pd.DataFrame:
    """Changes over `span` years that do not overlap, counted back from the last year."""
    ends = with_cells(panel[(panel.year.max() - panel.year) % span == 0], cells, int(options.lag_differences))
    changing = ["log_tfp_winsorised", *PREFERRED]
    follows = (ends.firm.diff() == 0) & (ends.year.diff() == span)
    return ends.assign(**ends[changing].diff())[follows].reset_index(drop=True)
