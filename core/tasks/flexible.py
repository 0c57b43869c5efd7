"""clusterscan:flexible"""

from __future__ import annotations

from ..errors import counted
from ..methods.flexible import flexible_scan
from .requests.connected import connected_outputs
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    restriction = job["RESTRICTION"]
    how = (
        "The flexible scan (Tango and Takahashi 2005) examined, for each area, every zone that holds it "
        "and lies "
        f"within the {counted(job['NEAREST'], 'area')} nearest to it, itself counted."
    )
    if restriction:
        how += f" Only areas whose own mid-p was under {restriction:g} were eligible (Tango 2008)."
    sources = ["flexible", "restricted"] if restriction else ["flexible"]
    return connected_outputs(
        job, flexible_scan, "Flexible scan", how, sources, nearest=job["NEAREST"], restriction=restriction
    )
