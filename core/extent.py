"""What a zone and a cluster share: some areas, and perhaps a span of periods."""

from __future__ import annotations

from typing import Any

from .arrays import Floats, Ints
from .periods import Span


class Extent:
    """Some areas over a span of periods. With no span, over a study that has no periods."""

    members: Ints
    span: Span | None

    @property
    def periods(self) -> slice:
        return slice(*self.span) if self.span else slice(None)

    @property
    def cells(self) -> Any:
        """An index into the data's arrays."""
        return (self.members, self.periods) if self.span else self.members

    def by_member(self, values: Any) -> Floats:
        """Each member's sum of the values in its cells."""
        return values[self.cells].sum(axis=1) if self.span else values[self.cells]
