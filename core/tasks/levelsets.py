"""clusterscan:levelsets"""

from __future__ import annotations

from ..methods.levelsets import level_set_scan
from .requests.connected import connected_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    order = "falling" if job["DIRECTION"] == "high" else "rising"
    how = (
        f"The upper level set scan (Patil and Taillie 2004) added areas in {order} order of cases over "
        "expected "
        "cases, and took each piece so formed as a zone."
    )
    return connected_outputs(job, level_set_scan, "Upper level set scan", how, ["patil"])
