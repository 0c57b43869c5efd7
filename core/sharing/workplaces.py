"""What a headline says of a cluster of workplaces."""

from __future__ import annotations

import math

from ..messages import Message, say
from .findings import Finding

_CLEAR_GAIN = 2.0  # of the LLR


def work_or_home(finding: Finding) -> list[Message]:
    """Returns whether commuting explains the cluster's cases better than where people live."""
    if (gain := finding.work_gain) is None:
        return []
    lead = say("It is a group of workplaces, among which each home area's cases were shared out.")
    if gain <= -_CLEAR_GAIN:
        return [lead, say("A circle of homes explains these cases better, so work may not be the cause.")]
    if gain < _CLEAR_GAIN:
        return [lead, say("A circle of homes explains them about as well, so we cannot tell work from home.")]
    sentences = [lead, say("Commuting explains these cases better than a circle of homes does.")]
    if (risk := finding.workers_risk) and math.isfinite(risk):
        text = say(
            "The risk of those who spend their day there is about {risk} times that of others.",
            risk=round(risk, 1),
        )
        sentences.append(text)
    return sentences
