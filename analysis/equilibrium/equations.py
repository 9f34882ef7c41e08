"""The equilibrium conditions, in Numba: at one date, in a steady state and along a path.

The unknowns `x` are logs, with a row for each of WAGE to CONSUMPTION and a column for each region. A residual is the
log of what an unknown should be over what it is. The parameters are the three arrays of `Economy.arrays`.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[np.float64]

WAGE, SPENDING, PRICE, SECTOR_PRICE, RESEARCH, CONSUMPTION = range(6)
UNKNOWNS = 6
# The entries of `common`, and the rows of `own`. Those of two sectors take two places.
RHO, GAMMA, KAPPA, SIGMA, NU, ZETA, K, G0, FE, FO, THETA, _, ALPHA, _, BETA, _ = range(16)
DELTA, ETA, HIRING, LABOUR, SURPLUS, PRODUCTIVITY = range(6)
# The layers of `pairs`, in which a date's bilateral results are left. Those of two sectors take two places.
SUPPLY, _, TRADE, _, PROFIT, VALUE, GAIN, THRESHOLD, PATENTED, UNDIFFUSED, PROTECTED, BOTH, MONOPOLY_TRADE = range(13)
LAYERS = 13

compiled = njit(cache=True, nogil=True, error_model="numpy")


@compiled
def _innovations(x: Array, common: Array, own: Array, i: int) -> float:
    return own[ETA, i] * math.exp((1 - common[KAPPA]) * x[RESEARCH, i])


@compiled
def growth(x: Array, common: Array, own: Array) -> tuple[float, float]:
    """Of the economy and of sector 1's quality: equations 25 and 24."""
    quality = -common[ZETA]
    for i in range(x.shape[1]):
        quality += common[K] / (common[K] - 1) * _innovations(x, common, own, i)
    labour_share = common[BETA] * common[ALPHA] + common[BETA + 1] * common[ALPHA + 1]
    return (common[BETA] * common[G0] + common[BETA + 1] * quality) / (common[SIGMA] - 1) / labour_share, quality


@compiled
def _home_supply(x: Array, common: Array, own: Array, s: int, i: int) -> float:
    return own[PRODUCTIVITY + s, i] - common[ALPHA + s] * x[WAGE, i] - (1 - common[ALPHA + s]) * x[PRICE, i]


@compiled
def _profits(x: Array, common: Array, own: Array, costs: Array, pairs: Array) -> None:
    """The log of φ (66), and the profit on a unit of quality (28)."""
    size, power = x.shape[1], common[SIGMA] - 1
    scale = math.gamma(1 - power / common[THETA + 1]) * (power / common[SIGMA]) ** power / common[SIGMA]
    for i in range(size):
        for s in range(2):
            home = _home_supply(x, common, own, s, i)
            for n in range(size):
                pairs[SUPPLY + s, n, i] = home - costs[s, n, i]
        for n in range(size):
            demand = x[SPENDING, n] + power * (pairs[SUPPLY + 1, n, i] + x[SECTOR_PRICE, n])
            pairs[PROFIT, n, i] = scale * common[BETA + 1] * math.exp(demand)


@compiled
def _thresholds(x: Array, common: Array, own: Array, pairs: Array, preparing: Array) -> None:
    """Equations 16, 17 and 50. `preparing` gets the share of each origin's inventions that are written up."""
    size = x.shape[1]
    fees = np.empty(size)
    for n in range(size):
        fees[n] = math.exp(x[WAGE, n]) * own[HIRING, n]
    for i in range(size):
        # Destinations that do not pay at the threshold so far drop out, which lowers it, until none does.
        threshold, before = np.inf, -1
        for _ in range(size + 1):
            cost, gain, active = fees[i] * common[FO], 0.0, 0
            for n in range(size):
                if fees[n] * common[FE] <= threshold * pairs[GAIN, n, i] * (1 + 1e-14):
                    cost, gain, active = cost + fees[n] * common[FE], gain + pairs[GAIN, n, i], active + 1
            if active == before:
                break
            threshold, before = cost / gain, active
        threshold = max(threshold, 1.0)
        preparing[i] = threshold ** -common[K]
        for n in range(size):
            pairs[THRESHOLD, n, i] = max(threshold, fees[n] * common[FE] / pairs[GAIN, n, i])
            pairs[PATENTED, n, i] = pairs[THRESHOLD, n, i] ** -common[K]


@compiled
def _trade(x: Array, common: Array, pairs: Array, residuals: Array) -> None:
    """Prices and trade flows: equations 38, 40 and 60 to 62."""
    size, power = x.shape[1], common[SIGMA] - 1
    markup = (power / common[SIGMA]) ** power
    for n in range(size):
        residuals[PRICE, n] = -x[PRICE, n]
        for s in range(2):
            theta, home, potential, monopolies, free = common[THETA + s], pairs[SUPPLY + s, n, n], 0.0, 0.0, 1.0
            for i in range(size):
                pairs[TRADE + s, n, i] = math.exp(theta * (pairs[SUPPLY + s, n, i] - home))
                potential += pairs[TRADE + s, n, i]
                if s:
                    stock = pairs[UNDIFFUSED, n, i] + pairs[PROTECTED, n, i] - pairs[BOTH, n, i]
                    pairs[MONOPOLY_TRADE, n, i] = markup * stock * math.exp(power * (pairs[SUPPLY + 1, n, i] - home))
                    monopolies, free = monopolies + pairs[MONOPOLY_TRADE, n, i], free - stock
            competitive = free * potential ** (power / theta)
            price = -home - math.log(math.gamma(1 - power / theta) * (competitive + monopolies)) / power
            residuals[PRICE, n] += common[BETA + s] * price
            residuals[SECTOR_PRICE, n] = price - x[SECTOR_PRICE, n]
            spending = common[BETA + s] * math.exp(x[SPENDING, n]) / (competitive + monopolies)
            for i in range(size):
                pairs[TRADE + s, n, i] *= spending * competitive / potential
                if s:
                    pairs[MONOPOLY_TRADE, n, i] *= spending
                    pairs[TRADE + 1, n, i] += pairs[MONOPOLY_TRADE, n, i]


@compiled
def _markets(x: Array, common: Array, own: Array, pairs: Array, preparing: Array, residuals: Array) -> None:
    """Free entry (18, 31), labour (45, 53), the trade balance (47) and the final good (46)."""
    _trade(x, common, pairs, residuals)
    size, mean_quality, world = x.shape[1], common[K] / (common[K] - 1), 0.0
    wages, innovations = np.empty(size), np.empty(size)
    for i in range(size):
        wages[i], innovations[i] = math.exp(x[WAGE, i]), _innovations(x, common, own, i)
        world += math.exp(x[SPENDING, i])
    for i in range(size):
        worth = fees_paid = fees_earned = sales = payroll = inputs = 0.0
        for n in range(size):
            patented = pairs[PATENTED, n, i]
            worth += mean_quality * (pairs[VALUE, n, i] + pairs[GAIN, n, i] * patented * pairs[THRESHOLD, n, i])
            fees_paid += patented * wages[n] * own[HIRING, n] * common[FE]
            fees_earned += innovations[n] * pairs[PATENTED, i, n] * wages[i] * own[HIRING, i] * common[FE]
            for s in range(2):
                cost = pairs[TRADE + s, n, i] - s * pairs[MONOPOLY_TRADE, n, i] / common[SIGMA]
                sales += pairs[TRADE + s, n, i]
                payroll, inputs = payroll + common[ALPHA + s] * cost, inputs + (1 - common[ALPHA + s]) * cost
        drafting = preparing[i] * wages[i] * own[HIRING, i] * common[FO]
        entry = math.log(own[ETA, i] * (worth - fees_paid - drafting) / wages[i]) / common[KAPPA]
        residuals[RESEARCH, i] = entry - x[RESEARCH, i]
        payroll += wages[i] * math.exp(x[RESEARCH, i]) + innovations[i] * drafting + fees_earned
        residuals[WAGE, i] = math.log(payroll / (wages[i] * own[LABOUR, i]))
        spending, surplus = math.exp(x[SPENDING, i]), own[SURPLUS, i] * world
        outlays = spending + innovations[i] * fees_paid + max(surplus, 0.0)
        residuals[SPENDING, i] = math.log((sales + fees_earned - min(surplus, 0.0)) / outlays)
        residuals[CONSUMPTION, i] = math.log(spending / (math.exp(x[PRICE, i] + x[CONSUMPTION, i]) + inputs))


@compiled
def _inflow(x: Array, common: Array, own: Array, i: int) -> float:
    return common[K] / (common[K] - 1) * _innovations(x, common, own, i)


@compiled
def _discount(common: Array, g: float, quality: float) -> float:
    return common[RHO] + g / common[GAMMA] - g + common[ZETA] + quality


@compiled
def steady(y: Array, common: Array, own: Array, costs: Array, shares: Array, pairs: Array, preparing: Array) -> Array:
    """The residuals of a steady state.

    `shares` is empty, or the log of each observed flow over its destination's flow to itself. Then `y` has a further
    row for each destination, with sector 1's log φ less the destination's own, and `costs` is filled to match.

    Ψ is held as three stocks that each decay at one rate: not diffused, patented, and both.
    """
    size, x, residuals = y.shape[1], y[:UNKNOWNS], np.empty(y.shape)
    for s in range(len(shares)):
        for n in range(size):
            for i in range(size):
                relative = y[UNKNOWNS + n, i] if s else shares[0, n, i] / common[THETA]
                gap = _home_supply(x, common, own, s, i) - _home_supply(x, common, own, s, n)
                costs[s, n, i] = 0.0 if n == i else gap - relative
    g, quality = growth(x, common, own)
    discount, decay, nu = _discount(common, g, quality), quality + common[ZETA], common[NU]
    _profits(x, common, own, costs, pairs)
    for n in range(size):
        for i in range(size):
            rate = discount + own[DELTA, n]
            pairs[VALUE, n, i] = pairs[PROFIT, n, i] / (discount + nu)
            pairs[GAIN, n, i] = pairs[PROFIT, n, i] * nu / (rate * (rate + nu))
    _thresholds(x, common, own, pairs, preparing)
    for i in range(size):
        inflow = _inflow(x, common, own, i)
        for n in range(size):
            patented = inflow * pairs[PATENTED, n, i] * pairs[THRESHOLD, n, i]
            pairs[UNDIFFUSED, n, i] = inflow / (decay + nu)
            pairs[PROTECTED, n, i] = patented / (decay + own[DELTA, n])
            pairs[BOTH, n, i] = patented / (decay + own[DELTA, n] + nu)
    _markets(x, common, own, pairs, preparing, residuals[:UNKNOWNS])
    for n in range(len(y) - UNKNOWNS):
        for i in range(size):
            missed = shares[1, n, i] - math.log(pairs[TRADE + 1, n, i] / pairs[TRADE + 1, n, n])
            residuals[UNKNOWNS + n, i] = -y[UNKNOWNS + n, i] if n == i else missed / common[THETA + 1]
    return residuals


@compiled
def steady_slopes(y: Array, common: Array, own: Array, costs: Array, shares: Array) -> Array:
    """The transposed Jacobian of `steady`, by differences."""
    rows, size = y.shape
    pairs, preparing, moved = np.empty((LAYERS, size, size)), np.empty(size), y.copy()
    here, slopes = steady(y, common, own, costs, shares, pairs, preparing), np.empty((y.size, y.size))
    for j in range(y.size):
        moved[j // size, j % size] += 1e-7
        there = steady(moved, common, own, costs, shares, pairs, preparing)
        moved[j // size, j % size] = y[j // size, j % size]
        for row in range(rows):
            for i in range(size):
                slopes[j, row * size + i] = (there[row, i] - here[row, i]) / 1e-7
    return slopes


@compiled
def decay_weights(rate: float, step: float) -> tuple[float, float, float]:
    """For dy = (f - rate y) dt over one step with f linear: the weights of the old y, the old f and the new f.

    They are exact, so a rate of 12 a year needs no short steps.
    """
    z = rate * step
    if abs(z) < 1e-4:
        return math.exp(-z), step * (0.5 - z / 3 + z * z / 8), step * (0.5 - z / 6 + z * z / 24)
    kept, mean = math.exp(-z), -math.expm1(-z) / z
    return kept, (mean - kept) / rate, (1 - mean) / rate


@compiled
def _carry(
    stocks: Array, before: Array, old: Array, new: Array, rate: float, step: float, common: Array, own: Array
) -> None:
    """One step of three stocks that decay at `rate` plus ν, plus δ, and plus both. Flow 0 feeds the first."""
    for layer in range(3):
        for n in range(own.shape[1]):
            extra = common[NU] * (layer != 1) + own[DELTA, n] * (layer != 0)
            kept, early, late = decay_weights(rate + extra, step)
            flow = min(layer, len(new) - 1)
            for i in range(own.shape[1]):
                stocks[layer, n, i] = kept * before[layer, n, i] + early * old[flow, n, i] + late * new[flow, n, i]


@compiled
def path(
    x: Array, times: Array, first: Array, last: Array, euler: float, common: Array, own: Array, costs: Array
) -> tuple[Array, Array]:
    """The residuals at each of `times`, and the growth rates. Ψ starts at `first`, and the values end at `last`.

    Values are held times the origin's marginal utility C^(-1/γ) P^(-euler), so that the Euler equation needs no
    derivative. They are those of a monopoly that ends at the rate ν, δ, and both (67 to 69).
    """
    dates, size = len(times), x.shape[2]
    pairs, rates = np.empty((dates, LAYERS, size, size)), np.empty((dates, 2))
    values, earned, inflows = last.copy(), np.empty((dates, 1, size, size)), np.empty((dates, 2, size, size))
    utility, preparing, residuals = np.empty(size), np.empty(size), np.empty(x.shape)
    for t in range(dates - 1, -1, -1):
        rates[t, 0], rates[t, 1] = growth(x[t], common, own)
        _profits(x[t], common, own, costs, pairs[t])
        for i in range(size):
            utility[i] = math.exp(-x[t, CONSUMPTION, i] / common[GAMMA] - euler * x[t, PRICE, i])
            for n in range(size):
                earned[t, 0, n, i] = utility[i] * pairs[t, PROFIT, n, i]
        if t + 1 < dates:
            rate = _discount(common, (rates[t, 0] + rates[t + 1, 0]) / 2, (rates[t, 1] + rates[t + 1, 1]) / 2)
            _carry(values, values, earned[t + 1], earned[t], rate, times[t + 1] - times[t], common, own)
        for n in range(size):
            for i in range(size):
                pairs[t, VALUE, n, i] = values[0, n, i] / utility[i]
                pairs[t, GAIN, n, i] = (values[1, n, i] - values[2, n, i]) / utility[i]
    for t in range(dates):
        _thresholds(x[t], common, own, pairs[t], preparing)
        for i in range(size):
            inflow = _inflow(x[t], common, own, i)
            for n in range(size):
                inflows[t, 0, n, i] = inflow
                inflows[t, 1, n, i] = inflow * pairs[t, PATENTED, n, i] * pairs[t, THRESHOLD, n, i]
        early = max(t - 1, 0)
        before = pairs[early, UNDIFFUSED : BOTH + 1] if t else first
        rate, step = common[ZETA] + (rates[early, 1] + rates[t, 1]) / 2, times[t] - times[early]
        _carry(pairs[t, UNDIFFUSED : BOTH + 1], before, inflows[early], inflows[t], rate, step, common, own)
        _markets(x[t], common, own, pairs[t], preparing, residuals[t])
    return residuals, rates
