"""The parameters of other windows, and of several data sets."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import defaults
from ...processing_provider.translation import tr
from . import definitions as d


def centres() -> list[d.Definition]:
    help_ = tr("Windows grow around these points alone, in any CRS. Choose them before looking at the cases.")
    return d.advanced(d.layer("CENTRES", tr("Centres of the windows"), help_, [d.POINTS], optional=True))


def in_time() -> str:
    return tr(
        "For an outbreak along a river or a road, choose 'band': chains of neighbouring areas. 'ellipse' "
        "tries long shapes as well as circles, and 'flexible' any small connected shape. Both take much "
        "longer. 'cone' follows an outbreak that spreads or shrinks. 'rectangle' is for grids."
    )


def window(kinds: Sequence[str], help_: str) -> d.Definition:
    return d.added(d.choice("WINDOW", tr("Window"), help_, ["circle", *kinds]))


def windows(kinds: Sequence[str] = (), help_: str = "") -> list[d.Definition]:
    """With WINDOW, where there are `kinds` beside the circle."""
    network = tr(
        "Windows grow by distance along it. Lines such as roads or rivers; or a table of links with the "
        "area ids 'from' and 'to', and perhaps a 'length'."
    )
    shape = [window(kinds, help_)] if kinds else []
    return d.advanced(
        *shape, *centres(), d.layer("NETWORK", tr("Network"), network, [d.LINES, d.TABLE], optional=True)
    )


def long_windows() -> list[d.Definition]:
    help_ = tr("'ellipse' tries long shapes as well as circles. 'rectangle' is for grids.")
    return windows(["ellipse", "rectangle"], help_)


def _purpose() -> d.Definition:
    help_ = tr(
        "'multivariate' finds a cluster in any of the sets, or in several at once. 'adjustment' treats "
        "them as strata of one outcome, such as age groups."
    )
    return d.added(d.choice("SETS_PURPOSE", tr("Purpose of the data sets"), help_, defaults.SETS_PURPOSES))


def sets_of_fields() -> list[d.Definition]:
    cases = tr(
        "Further fields of cases, to be scanned together with the first. Nobody may be in two of them."
    )
    people = tr(
        "One for each further set, in the same order: its population, or its expected cases if the first "
        "set has those. Empty: the first set's."
    )
    return d.advanced(
        d.field("SETS", tr("Further data sets"), cases, optional=True, several=True),
        d.field("SETS_POPULATION", tr("Their populations"), people, optional=True, several=True),
        _purpose(),
    )


def sets_of_rows() -> list[d.Definition]:
    help_ = tr(
        "Each value of this field is a data set, and all are scanned together. A population table may "
        "have it too."
    )
    return d.advanced(d.field("SETS", tr("Data sets"), help_, "EVENTS", optional=True), _purpose())
