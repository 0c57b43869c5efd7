"""The epidemics in a history, which must not be learned as its usual variation."""

from __future__ import annotations

import numpy as np
from scipy import ndimage, special

from ..arrays import Bools, Floats, Ints
from .past import cell_scores, usual_by_place

_FALSE_SHARE = 0.002  # the share of histories that have an epidemic, were their forecasts true
_ALONG_TIME = [[0, 0, 0], [1, 1, 1], [0, 0, 0]]  # joins the cells of one area


def _by_chance(cells: int) -> float:
    """Returns the most evidence that some run has in any history of this size."""
    return float(np.log(cells))


def _is_above_its_area(cases: Floats, run: Ints) -> Bools:
    """Returns, for each run, whether its cases come twice as fast as in its area's other periods.

    A pass that begins inside one area's epidemic would otherwise take the other areas' ordinary times for
    theirs.
    """
    periods = np.bincount(run.ravel())
    inside = np.bincount(run.ravel(), cases.ravel())
    whole = np.zeros(len(periods))
    whole[run] = cases.sum(axis=1, keepdims=True)
    return inside * (cases.shape[1] - periods) > 2 * (whole - inside) * periods


def suspected_epidemics(cases: Floats, unit: str) -> Ints:
    """Numbers the raised cells of each run that is far above its forecast, from before it or from after it.

    Each is clear even without its highest period, so no lone batch is among them. Other cells get 0.
    """
    is_in_run = np.zeros(cases.shape, bool)
    is_raised = np.zeros(cases.shape, bool)
    for step in (1, -1):
        ordered = cases[:, ::step]
        usual = usual_by_place(ordered, np.ones(cases.shape[1]), unit, cases.shape[1])
        run = ndimage.label(usual.outbreaks, _ALONG_TIME)[0]
        cases_in, means, inflations = (
            each[usual.outbreaks] for each in (ordered, usual.means, usual.inflations)
        )
        scores = cell_scores(cases_in, means, inflations)
        numbers = run[usual.outbreaks]
        runs = run.max() + 1
        evidence = np.max([np.bincount(numbers, each, runs) for each in scores.T], axis=0)
        strongest = np.zeros(runs)
        np.maximum.at(strongest, numbers, scores.max(axis=1))
        by_chance = _by_chance(cases.size)
        is_epidemic = (evidence >= by_chance - np.log(_FALSE_SHARE)) & (evidence - strongest >= by_chance)
        is_epidemic &= _is_above_its_area(ordered, run)
        is_in_run |= is_epidemic[run][:, ::step]
        is_raised |= (is_epidemic[run] & (ordered > usual.means))[:, ::step]
    return ndimage.label(is_in_run, _ALONG_TIME)[0] * is_raised


def confirmed_epidemics(suspected: Ints, singles: Floats, means: Floats) -> Ints:
    """Keeps the suspected runs that stand out from their area's other periods, once batches are allowed for.

    A forecast's tail is too thin for large batches, and one that starts too low stays too low while it takes
    the area to be in an outbreak. Either makes a run of ordinary counts look like an epidemic.

    Parameters
    ----------
    suspected : array
        From `suspected_epidemics`, as [area, period].
    singles : array
        Each cell's count, as the number of single cases that would be as surprising.
    means : array
        What each cell would usually hold.
    """
    spans = [span for span in ndimage.find_objects(suspected) if span]
    is_ordinary = np.ones(suspected.shape, bool)
    for span in spans:
        is_ordinary[span] = False
    confirmed = suspected.copy()
    for span in spans:
        area = span[0]
        counts = np.array([singles[span].sum(), singles[area].sum(where=is_ordinary[area])])
        due = np.array([means[span].sum(), means[area].sum(where=is_ordinary[area])])
        expected = due * counts.sum() / max(due.sum(), 1e-300)
        evidence = special.rel_entr(counts, expected).sum()
        if counts[0] <= expected[0] or evidence < _by_chance(suspected.size):
            confirmed[span] = 0
    return confirmed
