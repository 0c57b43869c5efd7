"""What a warning may tell the user to do next: only what goes with the rest of the scan."""

from __future__ import annotations

from ..messages import Message, caution, say
from ..monitor import Monitor
from ..results import ScanResult
from ..supports import ALLOW, LIMITS, go_together
from ..traits import traits_of


def _could_add(result: ScanResult, *traits: str, without: tuple[str, ...] = ()) -> bool:
    """Returns whether the scan would run with these traits too, and `without` those."""
    own = traits_of(result.source or result.study, result.spec)
    return go_together(*(trait for trait in own if trait not in without), *traits)


def way_to_allow(result: ScanResult) -> Message:
    """Returns how to get p-values that allow for overdispersion."""
    if _could_add(result, ALLOW) and result.periods:
        return say("OVERDISPERSION=allow allows for batches, but not for a season or a slow drift.")
    if _could_add(result, ALLOW):
        return say("To see which clusters stand out from that, run again with OVERDISPERSION=allow.")
    if _could_add(result, ALLOW, without=LIMITS):
        return say(
            "To see which clusters stand out from that, run again with OVERDISPERSION=allow, and no limit "
            "on cases or risk."
        )
    if result.history:
        return say(
            "To see which clusters stand out from that, run again with MODEL=permutation and "
            "OVERDISPERSION=allow, and no SPATIAL_ADJUSTMENT or FORECAST."
        )
    return say(
        "To see which clusters stand out from that, run the circular scan (clusterscan:circular), in plain "
        "circles, with OVERDISPERSION=allow."
    )


def warn_if_patchy(result: ScanResult, text: str, monitor: Monitor) -> None:
    """Gives this text with the `variation` found, and the remedy."""
    if result.dispersion:
        monitor.warn(
            caution("patchy", say(text, variation=result.dispersion.variation), way_to_allow(result))
        )
