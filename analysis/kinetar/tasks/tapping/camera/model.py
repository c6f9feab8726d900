"""The built-in model that scores finger tapping from a camera. Its values are in `model.toml`."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from kinetar.scoring.probabilities import OrderedLogit

MODEL_FILE = Path(__file__).with_name("model.toml")
_SLIGHT_SHARE = 0.5


class _Wording(NamedTuple):
    name: str
    normal: str
    impaired: str
    figure: str


_WORDING = {
    "opening_deg": _Wording("the opening", "Normal opening", "Small opening", "{:.0f}°"),
    "period_s": _Wording(
        "a tap's time", "Normal time for a tap", "Long time for a tap", "{:.2f} s"
    ),
    "period_iqr_s": _Wording(
        "the spread of the taps' times",
        "Normal spread of the taps' times",
        "Wide spread of the taps' times",
        "{:.2f} s",
    ),
    "speed_deg_s": _Wording("the speed", "Normal median speed", "Low median speed", "{:.0f}°/s"),
}


@dataclass(frozen=True, kw_only=True)
class Term:
    """One feature's part in the model. The head of `model.toml` explains the fields."""

    weight: float
    offset: float
    normal: float
    normal_limit: float
    usual_range: tuple[float, float]

    def points(self, value: float) -> float:
        """Return what `value` adds to the sum, compared with the normal value."""
        return self.weight * math.log(max(value + self.offset, 1e-3) / (self.normal + self.offset))


@dataclass(frozen=True, kw_only=True)
class TappingModel:
    """A weighted sum of the logarithms of four features, which cut points turn into a score."""

    terms: Mapping[str, Term]
    cut_points: tuple[float, ...]
    """The sums from which the score is 1, 2, 3 and 4."""
    rating_model: OrderedLogit

    @classmethod
    def from_toml(cls, table: Mapping[str, Any]) -> Self:
        """Build the model from the parsed `table` of a model file."""
        ratings = table["ratings"]
        return cls(
            terms={
                key: Term(**{**term, "usual_range": tuple(term["usual_range"])})
                for key, term in table["features"].items()
            },
            cut_points=tuple(table["cut_points"]),
            rating_model=OrderedLogit(
                even_odds_at=tuple(ratings["even_odds_at"]), scale=ratings["scale"]
            ),
        )

    def total(self, features: Mapping[str, float]) -> float:
        """Return the sum of the points of all `features`."""
        return sum(term.points(features[key]) for key, term in self.terms.items())

    def continuous(self, features: Mapping[str, float]) -> float:
        """Return the score of `features` from 0 to 4, which is 0.5 at the first cut point."""
        first, second, third, fourth = self.cut_points
        totals = [first - (second - first) / 2, *self.cut_points, fourth + (fourth - third) / 2]
        score = np.interp(self.total(features), totals, [0, 0.5, 1.5, 2.5, 3.5, 4])
        return math.floor(100 * score) / 100

    def reasons(self, features: Mapping[str, float]) -> list[str]:
        """Return a phrase for each of the `features`: first the impaired, by what they add."""
        reasons: list[str] = []
        normal_reasons: list[str] = []
        for key in sorted(self.terms, key=lambda key: -self.terms[key].points(features[key])):
            term, (_, normal, impaired, figure) = self.terms[key], _WORDING[key]
            # Several slight findings can add up to a score, so none of them is called normal.
            share = term.points(features[key]) / term.points(term.normal_limit)
            slight = f"Slightly {impaired.lower()}"
            finding = impaired if share > 1 else slight if share > _SLIGHT_SHARE else normal
            (normal_reasons if finding == normal else reasons).append(
                f"{finding}: {figure.format(features[key])}, "
                f"against {figure.format(term.normal)} in hands rated 0"
            )
        return reasons + normal_reasons

    def anomalies(self, features: Mapping[str, float]) -> list[str]:
        """Return a phrase for each of the `features` that the training data hardly covers."""
        anomalies = []
        for key, term in self.terms.items():
            (low, high), wording = term.usual_range, _WORDING[key]
            if features[key] < low:
                anomalies.append(f"{wording.name} is under {wording.figure.format(low)}")
            elif features[key] > high:
                anomalies.append(f"{wording.name} is over {wording.figure.format(high)}")
        return anomalies


@cache
def model_file() -> Mapping[str, Any]:
    """Return the parsed file of the built-in model."""
    return tomllib.loads(MODEL_FILE.read_text(encoding="utf-8"))
