"""Working parameters for every algorithm, on the sample's files."""

from shared_data import ROOT

AREAS, SOURCES, STRATA, EVENTS = (
    str(ROOT / "resources" / "sample" / name)
    for name in ("areas.geojson", "sources.geojson", "strata.csv", "events.geojson")
)
FLOWS = str(ROOT / "resources" / "sample" / "commuting.csv")
STUDY = str(ROOT / "tests" / "studies" / "clinics.prm")
COUNTS = {"INPUT": AREAS, "CASES": "cases", "POPULATION": "population", "ID_FIELD": "id"}
QUICK = {**COUNTS, "REPLICATES": 39}
FOCUSED = {**COUNTS, "SOURCES": SOURCES, "SOURCE_NAME": "name"}
PLANTED = {"INPUT": AREAS, "POPULATION": "population", "TRUE_CLUSTER": "\"planted\" = 'round'"}
DATED = {"EVENTS": EVENTS, "DATE": "date"}
STANDARDISED = {
    "INPUT": AREAS,
    "ID_FIELD": "id",
    "TABLE": STRATA,
    "TABLE_ID": "id",
    "STRATA": ["age"],
    "CASES": "cases",
    "POPULATION": "population",
}

# An inference algorithm names the scan whose outputs it reads.
EXAMPLES = {
    **dict.fromkeys(
        ("circular", "elliptic", "paretocircular", "genetic", "paretogenetic", "besagnewellminp"), QUICK
    ),
    **dict.fromkeys(("averaged", "flexible", "levelsets", "greedy"), QUICK),
    "localpeaks": QUICK,
    "smooth": {**COUNTS, "COVARIATES": ["planted"]},
    "sensitivity": {**QUICK, "METHODS": ["circular", "elliptic"], "CAPS": "50,10"},
    **dict.fromkeys(("annealing", "turnbull", "tango", "choynowski", "riskmap"), QUICK),
    **dict.fromkeys(("montecarlo", "gumbel", "datadriven", "bulletin"), "circular"),
    **dict.fromkeys(("paretostrips", "attainment", "choose", "paretochart"), "paretocircular"),
    **{name: {**COUNTS, "K": "60,120"} for name in ("besagnewell", "cuzickedwards")},
    **dict.fromkeys(("score", "stone"), FOCUSED),
    "investigate": {**FOCUSED, "RINGS": "5 km, 10 km", "REPLICATES": 39},
    "focusedbesagnewell": {**FOCUSED, "K": "100"},
    "gam": {**COUNTS, "RADII": "5 km, 8 km"},
    "neighbours": {"INPUT": AREAS, "ID_FIELD": "id"},
    "expected": {**STANDARDISED, "COVARIATES": ["planted"], "STANDARD": "who"},
    "regularity": {**COUNTS, "ZONE_FIELD": "planted"},
    "simulate": PLANTED,
    "power": {**PLANTED, "METHODS": ["circular", "NC"], "RUNS": 10, "REPLICATES": 19},
    "count": {"INPUT": AREAS, "ID_FIELD": "id", "EVENTS": STRATA, "EVENT_ID": "id", "CASES": "cases"},
    "spacetime": {**DATED, "INPUT": AREAS, "POPULATION": "population", "REPLICATES": 39},
    "surveillance": {**DATED, "INPUT": AREAS, "POPULATION": "population", "RECURRENCE": 100},
    "values": {"EVENTS": AREAS, "VALUE": "cases", "ID_FIELD": "id", "REPLICATES": 39},
    "trends": {**DATED, "INPUT": AREAS, "POPULATION": "population", "REPLICATES": 39},
    "temporal": {**DATED, "REPLICATES": 39},
    "hotspots": {**DATED, "BOUNDARY": AREAS, "BUDGET": "5%", "REPLICATES": 39},
    "knox": {**DATED, "REPLICATES": 39},
    "moran": QUICK,
    "workflow": {**QUICK, "FLOWS": FLOWS},
    "satscan": {"FILE": STUDY},
    "table": {"FILE": STRATA},
    "sample": {},
    "setup": {},
}
