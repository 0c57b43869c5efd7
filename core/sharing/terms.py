"""What a scan compares, in words: risks, or one of the other models' figures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..messages import Message, say

_MIX = say("a different mix of categories")


class Terms(NamedTuple):
    high: Message  # what a high cluster has
    low: Message
    counted: Message  # the title of the field "observed"
    titles: Mapping[str, Message] = {}  # by field, of its figures; the last two are inside and outside
    figure: Message | None = None  # what those two are

    def kind(self, is_high: bool) -> Message:
        return self.high if is_high else self.low

    def sought(self, direction: str) -> Message:
        if direction == "both" and self.high != self.low:
            return say("{high} or {low}", high=self.high, low=self.low)
        return self.kind(direction != "low")


RISK = Terms(say("high risk"), say("low risk"), say("Cases"))
DIFFERENCES = {
    "normal": Terms(
        say("higher values"),
        say("lower values"),
        say("Values"),
        {"mean_in": say("Mean inside"), "mean_out": say("Mean outside")},
        say("mean"),
    ),
    "exponential": Terms(
        say("shorter survival"),
        say("longer survival"),
        say("Events"),
        {
            "hazard": say("Hazard ratio"),
            "mean_in": say("Mean survival inside"),
            "mean_out": say("Mean survival outside"),
        },
        say("mean survival"),
    ),
    "ordinal": Terms(
        say("higher categories"),
        say("lower categories"),
        say("Individuals"),
        {"mean_in": say("Mean category inside"), "mean_out": say("Mean category outside")},
        say("mean category"),
    ),
    "multinomial": Terms(_MIX, _MIX, say("Individuals")),
    "trends": Terms(
        say("a trend above the rest"),
        say("a trend below the rest"),
        say("Cases"),
        {"trend_in": say("Trend inside (% a year)"), "trend_out": say("Trend outside (% a year)")},
        say("change in risk (% a year)"),
    ),
}


def terms_of(model: str) -> Terms:
    """Returns a model's terms."""
    return DIFFERENCES.get(model, RISK)


def model_in(fields: Mapping[str, Any]) -> str:
    """Returns the model of a layer from release 1.2, which does not name it; empty for one of cases."""
    if "finding" not in fields:
        return ""
    return next(
        (
            name
            for name in ("exponential", "trends", "normal")
            if set(DIFFERENCES[name].titles) <= set(fields)
        ),
        "multinomial",
    )
