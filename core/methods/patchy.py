"""The allowance for patchy risk, for the general and focused tests."""

from __future__ import annotations

from dataclasses import replace

from ..background.dispersion import local_dispersion
from ..study import Study


def with_patchy_risks(study: Study) -> Study:
    """Makes a general or focused test ask whether its finding stands out from how much areas differ anyway.

    Parameters
    ----------
    study : Study
        From `make_study`. The scans ignore the change: they have `overdispersion`.

    Returns
    -------
    Study
        On its null maps each area has a risk of its own. These vary as much as those of nearby areas do.

    References
    ----------
    The manual, docs/methods.md.
    """
    return replace(study, patchiness=local_dispersion(study))
