"""A simulated economy of firms, with spillovers planted by the equations of Fons-Rosen and others.

Firms choose inputs knowing an autoregressive productivity. Spillovers and the shocks to sectors and countries come as
surprises on top, so the proxy methods' assumptions hold. The measures are worked out here over all pairs of firms,
with none of the views' shortcuts.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TRUTH = {"vertical_tec": 0.3, "horizontal": -0.2, "horizontal_tec": 0.4}
LABOUR, CAPITAL = 0.7, 0.2
YEARS = np.arange(1999, 2009)
CLASSES = 30
PATENTERS_IN_SECTOR = 3


@dataclass(frozen=True)
class World:
    """Arrays on firms are (country, sector, firm, year); those on the US patenting firms start with (sector, firm)."""

    countries: Sequence[str]
    sectors: Sequence[str]
    accounts: dict[str, Array]
    foreign: Array
    is_active: NDArray[np.bool_]
    own_patents: NDArray[np.int64]
    prices: Array
    patents: NDArray[np.int64]
    rd: Array
    measures: dict[str, Array]


def _autoregression(rng: np.random.Generator, shape: tuple[int, ...], persistence: float, spread: float) -> Array:
    values = rng.normal(0, spread, shape)
    for year in range(1, shape[-1]):
        values[..., year] = persistence * values[..., year - 1] + np.sqrt(1 - persistence**2) * values[..., year]
    return values


def _closeness(patents: NDArray[np.int64], rd: Array) -> Array:
    unit = patents / np.linalg.norm(patents, axis=2, keepdims=True)
    both = rd[:, :, None, None] + rd
    return (np.einsum("sic,tjc->sitj", unit, unit) * both).sum(axis=(1, 3)) / both.sum(axis=(1, 3))


def simulate(
    rng: np.random.Generator,
    countries: Sequence[str],
    sectors: Sequence[str],
    firms: int,
    truth: Mapping[str, float] = TRUTH,
) -> World:
    shape = (len(countries), len(sectors), firms, len(YEARS))
    # A firm's interests mix its sector's, its own and its division's. Divisions differ in how much they share.
    division = np.unique([sector[:2] for sector in sectors], return_inverse=True)[1]
    sizes = (len(sectors), 1), (len(sectors), PATENTERS_IN_SECTOR), (division.max() + 1, 1)
    of_sector, of_firm, of_division = (rng.dirichlet(np.full(CLASSES, 0.1), size) for size in sizes)
    interests = of_sector + 0.5 * of_firm + (division % 3)[:, None, None] ** 2 * of_division[division]
    patents = rng.poisson(120 * interests) + (rng.random(interests.shape) < 0.05)
    rd = rng.lognormal(3, 1, (len(sectors), PATENTERS_IN_SECTOR)).round(3)
    closeness, is_own = _closeness(patents, rd) * (division[:, None] == division), np.eye(len(sectors))

    # One firm in five is large and open to foreign owners, whose interest in each country's sector wanders.
    is_open = np.arange(firms)[:, None] % 5 == 0
    appetite = _autoregression(rng, (*shape[:2], 1, shape[3]), 0.7, 1.0)
    foreign = (
        is_open * (appetite + rng.standard_normal((*shape[:3], 1)) > 0) * rng.choice([0.3, 0.6, 1.0], (*shape[:3], 1))
    )
    age = np.arange(len(YEARS))
    is_active = (age >= rng.integers(-20, 4, (*shape[:3], 1))) & (age < rng.integers(7, 30, (*shape[:3], 1)))

    omega = _autoregression(rng, shape, 0.6, 0.06)
    capital = 13.5 + 1.5 * is_open + rng.normal(0, 0.5, (*shape[:2], 1, 1)) + _autoregression(rng, shape, 0.95, 0.7)
    labour = 4.2 + 0.7 * capital + omega + _autoregression(rng, shape, 0.8, 0.25)
    materials = 3.5 + 0.8 * capital + 2 * omega
    shocks = (
        rng.normal(0, 0.02, (1, shape[1], 1, shape[3])) + rng.normal(0, 0.02, (shape[0], 1, 1, shape[3])) + 0.01 * age
    )
    noise = rng.standard_normal(shape) * rng.uniform(0.02, 0.12, (*shape[:3], 1))
    value_added = 1.8 + LABOUR * labour + CAPITAL * capital + omega + shocks + noise
    growth = rng.normal(0.02, 0.02, (len(countries), len(set(division)), len(YEARS)))
    prices = np.exp(growth.cumsum(axis=2))[:, division, None]

    measures = {name: np.zeros((*shape[:2], shape[3])) for name in TRUTH}
    revenue, spillover = np.zeros(shape), np.zeros(shape)
    for year in age:
        if year:
            spillover[..., year] = sum(truth[name] * values[:, :, None, year - 1] for name, values in measures.items())
        real = np.exp(value_added[..., year] + spillover[..., year]) + np.exp(materials[..., year])
        revenue[..., year] = (real * prices[..., year]).round() * is_active[..., year]
        output = revenue[..., year].sum(axis=2)
        horizontal = (revenue * foreign)[..., year].sum(axis=2) / output
        pull = closeness * output[:, None, :]
        measures["horizontal"][..., year] = horizontal
        measures["horizontal_tec"][..., year] = (pull * is_own).sum(axis=2) / pull.sum(axis=2) * horizontal
        others = pull * (1 - is_own)
        measures["vertical_tec"][..., year] = (others * horizontal[:, None, :]).sum(axis=2) / others.sum(axis=2)

    fixed = np.exp(capital) * prices
    accounts = {
        "revenue": revenue,
        "materials": np.exp(materials) * prices,
        "wages": np.exp(labour) * prices,
        "employees": np.exp(labour) / 35_000,
        "tangible_assets": 0.9 * fixed,
        "intangible_assets": 0.1 * fixed,
        "total_assets": 1.8 * fixed,
    }
    own_patents = rng.poisson((rng.random((*shape[:3], 1)) < 0.1) * np.exp(3 * spillover))
    rounded = {name: values.round() for name, values in accounts.items()}
    return World(countries, sectors, rounded, foreign, is_active, own_patents, prices[:, :, 0], patents, rd, measures)
