"""clusterscan:gam"""

from __future__ import annotations

from functools import partial

from ..errors import counted
from ..inference.circles import CircleSet
from ..inputs.tables.numbers import split_list
from ..messages import joined
from ..methods.gam import gam
from ..report.circles import circles_section
from ..report.document import Report, Section
from ..report.methods_text import describe_data
from .outputs.circles import circle_outputs, piles_of
from .outputs.findings import Verdict, with_findings
from .requests.job import Job, Outputs


def task(job: Job) -> Outputs:
    study = job.study
    alpha = job["ALPHA"]
    found = gam(study, split_list(job["RADII"]), spacing=job["SPACING"], alpha=alpha, monitor=job.monitor)
    circles = CircleSet.join(list(found.values()))
    radii = [study.areas.space.describe(radius) for radius in found]

    def report() -> Report:
        table = {
            "Radius": radii,
            "Circles that hold an area": [part.examined for part in found.values()],
            "Drawn": [len(part) for part in found.values()],
        }
        finding = (
            f"An excess with p ≤ {alpha:g} lies in {len(circles):,} of "
            f"{counted(circles.examined, 'circle')}; this is exploratory, since some would by chance and no "
            "allowance is made for testing so many."
        )
        methods = (
            f"{describe_data(study)} Openshaw's Geographical Analysis Machine (as given by Assunção 2003) "
            f"examined circles of radius {', '.join(radii)} on a regular grid and kept those with at least "
            f"two cases and a Poisson p-value of at most {alpha:g}."
        )
        if study.is_fractional:
            methods = joined([methods, "Only a circle's whole cases were counted."])
        sections = [circles_section(circles, study), Section("Circles by radius", table=table)]
        return Report("Geographical Analysis Machine (exploratory)", finding, sections, methods, ["assuncao"])

    outputs = {**circle_outputs(circles, study), "REPORT": report, "N_SIGNIFICANT": len(circles)}
    return with_findings(
        job, study, outputs, Verdict(None, places=partial(piles_of, job, circles) if circles else list)
    )
