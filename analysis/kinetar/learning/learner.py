"""The interface of every method. A trained one is plain arrays, and predicts from them alone."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from kinetar.agreement.ratings import LEVELS
from kinetar.arrays import Floats, Indices
from kinetar.learning.examples import Example, Examples
from kinetar.learning.settings import Progress, Settings

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Prediction:
    scores: Indices
    continuous: Floats

    @classmethod
    def rounding(cls, continuous: Floats, top: float = LEVELS - 1) -> "Prediction":
        within = continuous.clip(0, top)
        return cls(np.floor(within + 0.5).astype(np.intp), within)

    @classmethod
    def voting(cls, weights: Floats) -> "Prediction":
        """From a weight for each level."""
        return cls(
            weights.argmax(axis=1), weights @ np.arange(weights.shape[1]) / weights.sum(axis=1)
        )


class Learner(ABC):
    features: Sequence[str]
    """The measures that it uses."""

    @classmethod
    @abstractmethod
    def fit(cls, examples: Examples, settings: Settings, progress: Progress) -> Self:
        """All that depends on data happens in here, so a fold's test subjects reach none of it."""

    @classmethod
    @abstractmethod
    def restore(cls, features: Sequence[str], arrays: Arrays) -> Self:
        """Raises `ValueError` for arrays that training cannot have given."""

    @abstractmethod
    def arrays(self) -> Arrays: ...

    @abstractmethod
    def predict(self, items: Sequence[Example]) -> Prediction: ...

    @abstractmethod
    def describe(self) -> list[str]:
        """What it has learnt, for its card."""

    @abstractmethod
    def explain(self, item: Example) -> list[str]:
        """Why it gives this one its score."""

    def lacks(self, item: Example) -> str | None:
        """Why it cannot score this one."""
        absent = sum(item.measures.get(name) is None for name in self.features)
        if 2 * absent > len(self.features):
            return f"{absent} of the {len(self.features)} measures that it uses are missing"
        return None

    def probe(self, items: Sequence[Example]) -> dict[str, Floats]:
        """Further figures of a test, by name: a value for each example."""
        return {}


class Shaped:
    """A dataclass of arrays. `shapes` names each one's axes, after a `#` for whole numbers."""

    shapes: ClassVar[Mapping[str, str]]

    @classmethod
    def checked(cls, arrays: Arrays, **sizes: int) -> Self:
        for name, spelling in cls.shapes.items():
            array = arrays[name]
            if array.dtype != (np.int64 if "#" in spelling else np.float64):
                raise ValueError(f"{name} has the wrong type")
            for axis, size in zip(spelling.lstrip("#"), array.shape, strict=True):
                if size != sizes.setdefault(axis, size) or not size:
                    raise ValueError(f"{name} has the wrong shape")
            if not np.isfinite(array).all():
                raise ValueError(f"{name} is not finite")
        made = cls(**{name: arrays[name] for name in cls.shapes})
        made.check(sizes)
        return made

    def check(self, sizes: Mapping[str, int]) -> None:
        """Whatever else must hold."""
