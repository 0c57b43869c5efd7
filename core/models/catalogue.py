"""Every probability model. A new one is listed here and in `supports.MODELS`."""

from __future__ import annotations

from ..history import Data
from ..model_registry import REGISTERED, model_named
from .adjustment import Adjustment
from .base import Model
from .bernoulli import Bernoulli
from .differences import DifferenceModel
from .expectation import Expectation
from .exponential import Exponential
from .multinomial import Multinomial
from .multivariate import Multivariate
from .normal import Normal
from .ordinal import Ordinal
from .past import Past
from .permutation import Permutation
from .poisson import Poisson
from .trends import Trends

_OF_COUNTS = (Poisson, Bernoulli, Permutation, Expectation, Past, Multivariate, Adjustment)
_OF_DIFFERENCES = (Normal, Exponential, Ordinal, Multinomial, Trends)
REGISTERED.update({model.name: model() for model in (*_OF_COUNTS, *_OF_DIFFERENCES)})


def model_of(data: Data) -> Model:
    """Returns the data's model."""
    return model_named(data.model)


def difference_model_of(data: Data) -> DifferenceModel | None:
    """Returns the data's model, unless that compares cases with those expected."""
    model = model_of(data)
    return model if isinstance(model, DifferenceModel) else None
