"""Spillhouse: a research data platform for the economics of innovation.

The names in `__all__` are the public interface. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.equilibrium.policy import Outcome, PolicyModel
    from analysis.estimators.cointegrated import bias_corrected, dols, fmols
    from analysis.estimators.cointegration_tests import engle_granger, kao, pedroni
    from analysis.estimators.cox import cox
    from analysis.estimators.fixed_effects import fixed_effects
    from analysis.estimators.latent_poisson import latent_poisson
    from analysis.estimators.paired_durations import paired_duration
    from analysis.estimators.production import production
    from analysis.estimators.pvar import pvar
    from analysis.estimators.random_coefficients import swamy
    from analysis.estimators.result import EstimationError, Result
    from analysis.estimators.static import between, pooled, within
    from analysis.estimators.unit_roots import unit_root
    from analysis.parallel import workers
    from analysis.rendering.figure import Figure
    from analysis.rendering.regression import regression_table
    from analysis.rendering.table import Table
    from analysis.studies.run import Run
    from spillhouse._client import Warehouse, connect
    from spillhouse._policy import calibrate, policy_model
    from spillhouse._project import build
    from spillhouse._studies import fdi_spillovers, home_bias, leaders_followers, patent_policy, rd_spillovers
    from warehouse.errors import SpillhouseError
    from warehouse.loads import Load

_HOMES = {
    "analysis.estimators.cointegrated": ("bias_corrected", "dols", "fmols"),
    "analysis.estimators.cointegration_tests": ("engle_granger", "kao", "pedroni"),
    "analysis.estimators.cox": ("cox",),
    "analysis.estimators.paired_durations": ("paired_duration",),
    "analysis.estimators.fixed_effects": ("fixed_effects",),
    "analysis.estimators.production": ("production",),
    "analysis.estimators.latent_poisson": ("latent_poisson",),
    "analysis.estimators.pvar": ("pvar",),
    "analysis.estimators.random_coefficients": ("swamy",),
    "analysis.estimators.result": ("EstimationError", "Result"),
    "analysis.estimators.static": ("between", "pooled", "within"),
    "analysis.estimators.unit_roots": ("unit_root",),
    "analysis.parallel": ("workers",),
    "analysis.rendering.figure": ("Figure",),
    "analysis.rendering.regression": ("regression_table",),
    "analysis.rendering.table": ("Table",),
    "analysis.studies.run": ("Run",),
    "spillhouse._client": ("Warehouse", "connect"),
    "spillhouse._project": ("build",),
    "spillhouse._studies": ("fdi_spillovers", "home_bias", "leaders_followers", "patent_policy", "rd_spillovers"),
    "spillhouse._policy": ("calibrate", "policy_model"),
    "analysis.equilibrium.policy": ("Outcome", "PolicyModel"),
    "warehouse.errors": ("SpillhouseError",),
    "warehouse.loads": ("Load",),
}

__all__ = [
    "EstimationError",
    "Figure",
    "Load",
    "Outcome",
    "PolicyModel",
    "Result",
    "Run",
    "SpillhouseError",
    "Table",
    "Warehouse",
    "between",
    "bias_corrected",
    "build",
    "calibrate",
    "connect",
    "cox",
    "dols",
    "engle_granger",
    "fdi_spillovers",
    "fixed_effects",
    "fmols",
    "home_bias",
    "kao",
    "latent_poisson",
    "leaders_followers",
    "paired_duration",
    "patent_policy",
    "pedroni",
    "policy_model",
    "pooled",
    "production",
    "pvar",
    "rd_spillovers",
    "regression_table",
    "swamy",
    "unit_root",
    "within",
    "workers",
]


def __getattr__(name: str) -> Any:
    from spillhouse._shadowing import hidden_package

    for module, names in _HOMES.items():
        if name in names:
            if problem := hidden_package():
                raise ImportError(problem)
            globals()[name] = getattr(import_module(module), name)
            return globals()[name]
    raise AttributeError(f"module 'spillhouse' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
