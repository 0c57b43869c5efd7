"""clusterscan:setup"""

from __future__ import annotations

import io

from ..methods.setup import compile_kernels
from ..report.canvas import new_figure
from .job import Job, Outputs


def task(job: Job) -> Outputs:
    compile_kernels(job.monitor)
    # matplotlib lists the computer's fonts when it first draws, which would hold up the first report.
    figure, _ = new_figure()
    figure.savefig(io.BytesIO(), format="png")
    return {}
