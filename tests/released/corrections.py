"""Every result of release 1.0.0 that has since been corrected. docs/upgrading.md must name each."""

from pathlib import Path

RELEASE = Path(__file__).with_name("1.0.0")

# By algorithm: the settings that give the released numbers again.
OLD_SETTINGS = {
    **{name: {"SECONDARY": "satscan"} for name in ("circular", "elliptic", "besagnewellminp")},
    **{name: {"MAX_SITES": 1} for name in ("paretocircular", "paretogenetic")},
}

# By algorithm: the outputs, or "OUTPUT.field", whose released numbers were wrong and cannot be had again.
CORRECTED = {
    "besagnewell": ["P_VALUE"],
    **{name: ["P_VALUE", "N_SIGNIFICANT"] for name in ("cuzickedwards", "focusedbesagnewell")},
    **{name: ["N_SIGNIFICANT", "RESULTS.note"] for name in ("score", "stone")},
    "power": [
        f"RESULTS.{name}{rule}_{end}"
        for name in ("power", "false_rate")
        for rule in ("", "_paper")
        for end in ("low", "high")
    ],
}

# The `source` of rows that now follow the released ones in a focused test's RESULTS.
ADDED_ROWS = ("smallest p", "significant sources")

# By algorithm or Python function: the parameters whose default has changed.
NEW_DEFAULTS = {
    **{name: ["K"] for name in ("besagnewell", "cuzickedwards", "focusedbesagnewell")},
    **{name: ["ks"] for name in ("besag_newell", "cuzick_edwards", "focused_besag_newell")},
}
