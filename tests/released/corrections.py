"""Every result of release 1.0.0 that has since been corrected. docs/upgrading.md must name each."""

from pathlib import Path

RELEASE = Path(__file__).with_name("1.0.0")

# By algorithm: the settings that give the released numbers again.
OLD_SETTINGS = {
    **{name: {"SECONDARY": "satscan"} for name in ("circular", "elliptic", "besagnewellminp")},
    **{name: {"MAX_SITES": 1} for name in ("paretocircular", "paretogenetic")},
}

# By algorithm: the outputs, or "OUTPUT.field", whose released numbers were wrong and cannot be had again.
CORRECTED = {}

# By algorithm or Python function: the parameters whose default has changed.
NEW_DEFAULTS = {}
