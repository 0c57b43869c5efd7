"""One request from the plugin, read into the engine's own types."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..errors import InputError
from ..inputs.checks import make_map, make_study
from ..monitor import Monitor
from ..neighbours import Neighbourhood
from ..settings import Caps, Simulation
from ..study import AreaMap, Study

# By output name: a number, or a function that makes a Table or a Report if the user wants it.
Outputs = dict[str, Any]

_ROLES = {
    "cases": "CASES",
    "population": "POPULATION",
    "expected": "EXPECTED",
    "ids": "ID_FIELD",
    "x": "X_FIELD",
    "y": "Y_FIELD",
}


@dataclass(frozen=True)
class Layer:
    parameter: str
    features: list[str]
    fields: dict[str, list[Any]]
    wkb: list[str | None] | None = None
    crs: str | None = None

    def field(self, name: str, remedy: str = "Choose one of its fields.") -> list[Any]:
        # Some formats change the letter case of field names.
        by_name = {**{key.lower(): values for key, values in self.fields.items()}, **self.fields}
        values = by_name.get(name, by_name.get(name.lower()))
        if values is None:
            raise InputError(f"{self.parameter} has no field '{name}'. {remedy}")
        return values


class Job:
    def __init__(self, request: Mapping[str, Any], monitor: Monitor) -> None:
        self.values: dict[str, Any] = request["values"]
        self.layers = {name: Layer(name, **layer) for name, layer in request["layers"].items()}
        self.monitor = monitor

    def __getitem__(self, parameter: str) -> Any:
        return self.values[parameter]

    def column(self, parameter: str, layer: str = "INPUT") -> list[Any] | None:
        """The values of the field that this parameter names, if it names one."""
        name = self.values.get(parameter)
        return self.layers[layer].field(name) if name else None

    @property
    def reading(self) -> dict[str, Any]:
        """The options that `make_map` and `make_study` share."""
        names = {role: self.values[key] for role, key in _ROLES.items() if self.values.get(key)}
        return {"decimal": self.values.get("DECIMAL", "auto"), "field_names": names, "monitor": self.monitor}

    @cached_property
    def areas(self) -> AreaMap:
        layer, (ids, x, y) = self.layers["INPUT"], map(self.column, ("ID_FIELD", "X_FIELD", "Y_FIELD"))
        return make_map(layer.wkb, x=x, y=y, ids=ids, crs=layer.crs, features=layer.features, **self.reading)

    @cached_property
    def study(self) -> Study:
        return make_study(
            self.areas,
            self.column("CASES"),
            self.column("POPULATION"),
            self.column("EXPECTED"),
            total_cases=self.values.get("TOTAL_CASES"),
            model=self.values.get("MODEL", "poisson"),
            missing=self["MISSING"],
            **self.reading,
        )

    @property
    def simulation(self) -> Simulation:
        scheduler = self.values.get("SCHEDULER") or ""
        return Simulation(self["REPLICATES"], self["SEED"], self["ALPHA"], self["THREADS"], scheduler.strip())

    @property
    def caps(self) -> Caps:
        return Caps(self["MAX_POPULATION"], self["MAX_AREAS"] or 0, self.values.get("MAX_RADIUS"))

    @property
    def scan_options(self) -> dict[str, Any]:
        """The keyword arguments that the scans with one objective share."""
        return {
            "caps": self.caps,
            "simulation": self.simulation,
            "max_clusters": self["MAX_CLUSTERS"],
            "monitor": self.monitor,
        }

    @property
    def neighbourhood(self) -> Neighbourhood:
        links = None
        if table := self.layers.get("LINKS"):
            remedy = (
                "It needs the fields 'from' and 'to', as 'Neighbours' (clusterscan:neighbours) writes them."
            )
            links = list(zip(table.field("from", remedy), table.field("to", remedy)))
        return Neighbourhood(self["CONTIGUITY"], self["TOLERANCE"], self["LINK_ISLANDS"], links)
