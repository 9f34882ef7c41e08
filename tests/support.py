"""Helpers shared by the tests."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"


def absent(reason):
    """Skip for want of something outside the project. Under CI nothing may be missing."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def shared(relative=""):
    path = SHARED / relative
    if not path.exists():
        absent(f"needs ../shared/data/{relative}")
    return path


def spillover_panel(name):
    """A shared panel; Coe-Helpman's gets the logs that the reference files name."""
    data = pd.read_csv(shared(f"spillovers/{name}"))
    if name.startswith("coe_helpman"):
        data = data.assign(ln_tfp=np.log(data.tfp), ln_sd=np.log(data.sd), ln_sf=np.log(data.sf))
        data["m_ln_sf"] = data.m_lag * data.ln_sf
    return data


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path
