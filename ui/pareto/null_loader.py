"""Reads a NULLS layer into a cloud in the background; it can have a million rows."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsTask, QgsVectorLayerFeatureSource

from ...algorithms.reading.attributes import plain
from ...core.inference.cloud import NullCloud
from ...core.inference.fronts import NullFronts
from ...processing_provider.translation import tr


class NullLoader(QgsTask):
    """Ends with `cloud` set, or None if the table is not whole."""

    def __init__(self, layer: Any, objectives: tuple[str, ...], alpha: float) -> None:
        super().__init__(tr("Reading null fronts"), QgsTask.Flag.CanCancel)
        self._source = QgsVectorLayerFeatureSource(layer)
        self._objectives = objectives
        self._alpha = alpha
        self._names = ("replicates", "replicate", *objectives)
        self._indices = [layer.fields().lookupField(name) for name in self._names]
        self._columns: dict[str, Any] = {}
        self.replicates = 0
        self.cloud: NullCloud | None = None

    def __getitem__(self, name: str) -> Any:
        return self._columns[name]

    def run(self) -> bool:
        if min(self._indices) < 0:
            return True
        request = (
            QgsFeatureRequest()
            .setFlags(QgsFeatureRequest.Flag.NoGeometry)
            .setSubsetOfAttributes(self._indices)
        )
        values = []
        for feature in self._source.getFeatures(request):
            if self.isCanceled():
                return False
            values += [plain(feature.attribute(index)) for index in self._indices]
        try:
            table = np.array(values, float).reshape(-1, len(self._names))
        except ValueError:
            return True
        self._columns = dict(zip(self._names, table.T))
        self.replicates = len(np.unique(table[:, 1]))
        if len(table) and np.isfinite(table).all() and self.replicates == table[0, 0]:
            self.cloud = NullCloud(NullFronts(self, self._objectives), self._alpha)
        return True
