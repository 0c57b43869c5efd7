"""The one fitter of log-linear Poisson models, by maximum likelihood."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

_MOST_STEPS = 200
_MOST_PASSES = 1000
_SETTLED = 1e-11
_LONGEST_STEP = 30.0  # in the logarithm of any cell's risk


def scaled_to(cases: Floats, expected: Floats, axis: int | None = None) -> Floats:
    """Returns the expected cases with the cases' own sums along this axis, or their total."""
    totals = expected.sum(axis=axis, keepdims=True)
    return expected * (cases.sum(axis=axis, keepdims=True) / np.maximum(totals, 1e-300))


def risk_factors(expected: Floats, terms: Floats, slopes: Floats) -> Floats:
    """Returns exp(terms · slopes) as [series, cell], scaled so that with the expected cases it sums to 1."""
    logs = np.where(expected > 0, slopes @ terms.T, -np.inf)
    factors = np.exp(logs - logs.max(axis=-1, keepdims=True))
    return factors / (factors * expected).sum(axis=-1, keepdims=True)


def fit_slopes(cases: Floats, expected: Floats, terms: Floats) -> Floats:
    """Fits cases ~ Poisson(expected × exp(level + terms · slopes)) by Newton's method.

    Parameters
    ----------
    cases : array
        As [series, cell]. Each series is fitted by itself, and has some cases.
    expected : array
        By cell.
    terms : array
        As [cell, term]. One that adds nothing to the others gets no slope of its own.

    Returns
    -------
    array
        The slopes, as [series, term].
    """
    observed = cases / cases.sum(axis=1, keepdims=True)

    def likelihood(slopes: Floats) -> Floats:
        return (observed * np.log(np.maximum(risk_factors(expected, terms, slopes), 1e-300))).sum(axis=1)

    slopes = np.zeros((len(cases), terms.shape[1]))
    reach = np.ones(len(cases))  # the share of Newton's step that is tried
    for _ in range(_MOST_STEPS):
        shares = risk_factors(expected, terms, slopes) * expected
        deviations = terms - (shares @ terms)[:, None]
        information = (deviations * shares[..., None]).swapaxes(1, 2) @ deviations
        score = (observed - shares) @ terms
        step = (np.linalg.pinv(information, 1e-12, hermitian=True) @ score[..., None])[..., 0]
        change = np.ptp(step @ terms.T, axis=1)
        step *= (reach * _LONGEST_STEP / np.maximum(change, _LONGEST_STEP))[:, None]
        is_better = likelihood(slopes + step) >= likelihood(slopes) - 1e-13
        slopes[is_better] += step[is_better]
        reach = np.where(is_better, 1, reach / 2)
        if change.max() < _SETTLED:
            break
    return slopes


def fit_table(
    by_row: Floats, by_column: Floats, expected: Floats, terms: Floats | None
) -> tuple[Floats, Floats]:
    """Fits a table of cases with a factor for each row, and one for each column.

    Parameters
    ----------
    by_row, by_column : array
        The cases' sums, which are all that the fit depends on.
    expected : array
        As [row, column], before any factor.
    terms : array, optional
        As [column, term], where the columns' factors are log-linear in these, and not free.

    Returns
    -------
    tuple of array
        The rows' factors and the columns'.
    """
    rows = by_row / np.maximum(expected.sum(axis=1), 1e-300)
    for _ in range(_MOST_PASSES):
        columns = column_factors(by_column, rows @ expected, terms)
        before = rows
        rows = by_row / np.maximum(expected @ columns, 1e-300)
        if np.allclose(rows, before, rtol=1e-10, atol=0):
            break
    return rows, columns


def column_factors(cases: Floats, expected: Floats, terms: Floats | None) -> Floats:
    """Returns each cell's fitted factor on its expected cases: free, or log-linear in these terms."""
    if terms is None:
        return cases / np.maximum(expected, 1e-300)
    return cases.sum() * risk_factors(expected, terms, fit_slopes(cases[None], expected, terms))[0]
