"""Each study as a typed function. `spillhouse describe STUDY` explains the options."""

from collections.abc import Sequence
from typing import Literal

from analysis.studies.run import Run
from spillhouse._client import Warehouse


def rd_spillovers(
    warehouse: Warehouse,
    *,
    foreign: Literal["m_ln_sf", "ln_sf", "ln_sf_lp"] = "m_ln_sf",
    countries: Sequence[str] = (),
    lags: int = 2,
    leads: int = 1,
    bartlett_lags: int = 5,
    gamma: Literal["plain", "subtracted"] = "plain",
    adf_lags: int = 1,
    test_bartlett_lags: int = 2,
    figure_countries: Sequence[str] = (),
    seed: int = 2003,
) -> Run:
    """Run and store Gumprecht, Gumprecht and Müller (2003) on the dataset's `rd_panel`."""
    options = dict(locals())
    return options.pop("warehouse").run("rd-spillovers", **options)
