"""A feed of visits, and the settings of docs/surveillance.md for it."""

from datetime import date, timedelta

import numpy as np
from layers import make_layer, save

DAYS = 60
ZIPS = [f"Z{number}" for number in range(12)]


def ago(days):
    return str(date.today() - timedelta(days))


def visits():
    """Flu is calm. Measles breaks out in Z3 to Z5, in the last two days."""
    found = []
    for disease in ("flu", "measles"):
        counts = 1 + np.indices((len(ZIPS), DAYS)).sum(axis=0) % 2
        counts[3:6, -2:] += 14 * (disease == "measles")
        area, day = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
        found += [[ZIPS[at], ago(DAYS - int(when)), disease] for at, when in zip(area, day)]
    return [[f"Patient{number}x", *row] for number, row in enumerate(found)]


def recipe(folder, table=None):
    lines = [["patient", "zip", "date", "disease"], *(table or visits())]
    (folder / "visits.csv").write_text("\n".join(map(",".join, lines)))
    square = "POLYGON(({0} 5000000, {1} 5000000, {1} 5003000, {0} 5003000, {0} 5000000))"
    places = [(name, square.format(500_000 + 3000 * at, 503_000 + 3000 * at)) for at, name in enumerate(ZIPS)]
    if not (folder / "zips.gpkg").exists():
        save(make_layer("Polygon?crs=EPSG:32631", "zip:string", places), folder / "zips.gpkg")
    return {
        "EVENTS": str(folder / "visits.csv"),
        "DATE": "date",
        "EVENT_ID": "zip",
        "GROUP": "disease",
        "INPUT": str(folder / "zips.gpkg"),
        "ID_FIELD": "zip",
        "HISTORY": str(folder / "history.gpkg"),
        "SIGNALS": str(folder / "signals.gpkg"),
        "REPORT": str(folder / "signals.html"),
    }
