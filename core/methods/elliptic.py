"""The elliptic scan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .. import defaults
from ..monitor import Monitor
from ..results import ScanResult
from ..settings import Caps, Simulation
from ..spec import spec_from
from ..study import Study
from .scan import scan


def elliptic_scan(
    study: Study,
    *,
    direction: str = "high",
    ratios: Sequence[float] = defaults.ELLIPSE_RATIOS,
    angles: Sequence[int] = defaults.ELLIPSE_ANGLES,
    penalty: float = defaults.ELLIPSE_PENALTY,
    centres: Any = None,
    caps: Caps | None = None,
    simulation: Simulation | None = None,
    max_clusters: int = 0,
    secondary: str = "complete",
    overdispersion: str = "warn",
    border_runs: int = 0,
    monitor: Monitor | None = None,
) -> ScanResult:
    """Finds the circles and ellipses of areas whose risk differs most from the rest's.

    Parameters
    ----------
    study : Study
        From `make_study`, `make_sets` or `make_values`.
    ratios : sequence of float
        Of the ellipses' axes. The circle is always scanned too.
    angles : sequence of int
        How many to try, for each ratio.
    penalty : float
        The exponent that weakens long ellipses. 0 is none.
    centres : sequence of (x, y), optional
        As for `Shapes`.
    caps : Caps, optional
        The largest cluster. A radius limits the semi-minor axis.
    direction, simulation, max_clusters, secondary, overdispersion, border_runs, monitor
        As for `circular_scan`.

    Returns
    -------
    ScanResult
        The clusters, best first.

    References
    ----------
    Kulldorff M, Huang L, Pickle L, Duczmal L (2006). An elliptic spatial scan statistic. Statistics in
    Medicine 25, 3929–3943.
    """
    options = {"centres": centres, "ratios": ratios, "angles": angles, "penalty": penalty}
    listing = max_clusters, secondary, overdispersion, border_runs
    spec = spec_from("ellipse", options, direction, caps, simulation, *listing)
    return scan(study, spec, monitor=monitor)
