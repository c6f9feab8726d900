"""Fits the tapping model to the table of Islam et al. 2023, and prints its `model.toml`.

Run it as `python -m kinetar.tasks.tapping.camera.fitting FEATURES.csv`. The table needs the columns
`subject` and `score`, and those in `COLUMNS`.
"""

import argparse
import csv
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from sklearn.linear_model import Ridge
from sklearn.metrics import cohen_kappa_score

from kinetar.arrays import Floats, Indices
from kinetar.errors import InputError
from kinetar.scoring.probabilities import OrderedLogit
from kinetar.scoring.verdict import round_half_up
from kinetar.tasks.tapping.camera.features import FRAME_S
from kinetar.tasks.tapping.camera.model import TappingModel, Term

COLUMNS = {
    "opening_deg": "amplitude_median_denoised",
    "period_s": "period_median_denoised",
    "period_iqr_s": "period_quartile_range_trimmed",
    "speed_deg_s": "speed_median_trimmed",
}
# The range of a regular rhythm can be 0, which has no logarithm.
_OFFSETS = {"period_iqr_s": FRAME_S}
_RIDGE_PENALTY = 10.0
_RATINGS = range(5)
_NORMAL_SHARE, _USUAL_SHARE = 0.9, 0.99
_BOOTSTRAP_DRAWS = 500

_HEAD = """\
# The model that scores finger tapping from a camera. `fitting.py` writes this file.
#
# Trained only on the features and the experts' ratings of Islam et al. 2023, npj Digital Medicine,
# doi:10.1038/s41746-023-00905-9. That data is Copyright (c) 2025 ROC-HCI, under the MIT licence,
# whose text is in model.LICENSE.
#
# Each feature adds  weight * ln((value + offset) / (normal + offset))  to a sum.
#   normal        the median of the hands rated 0
#   normal_limit  a tenth of the hands rated 0 are worse; it only words the reasons
#   usual_range   holds 99 % of the training videos; a value outside it gets a warning
# The score is the number of cut points that the sum reaches. [ratings] turns the continuous score
# into the chance of each rating. In [card], each person is scored by a fit to all the others."""


@dataclass(frozen=True)
class RatedVideos:
    """The training data, with one entry for each video."""

    features: Sequence[Mapping[str, float]]
    ratings: Indices
    people: Indices

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the table at `path`.

        Raises:
            InputError: It is unreadable, lacks a column, or lacks one of the ratings.
        """
        try:
            rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
            features = [{key: float(row[name]) for key, name in COLUMNS.items()} for row in rows]
            ratings = np.array([int(row["score"]) for row in rows])
            people = np.unique([row["subject"] for row in rows], return_inverse=True)[1]
        except KeyError as error:
            raise InputError(f"{path} lacks the column {error}.") from None
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"{path} cannot be read as a table of numbers: {error}") from None
        if set(ratings) != set(_RATINGS):
            raise InputError(f"{path} must hold each of the scores 0 to 4, and no other.")
        return cls(features, ratings, people)

    def without(self, person: int) -> "RatedVideos":
        """Return the videos of everyone but `person`."""
        kept = np.flatnonzero(self.people != person)
        return RatedVideos(
            [self.features[int(n)] for n in kept], self.ratings[kept], self.people[kept]
        )


def fit(videos: RatedVideos) -> TappingModel:
    """Fit the whole model to `videos`."""
    model = _fit_score(videos)
    continuous = np.array([model.continuous(each) for each in videos.features])
    return replace(model, rating_model=_fit_ratings(continuous, videos.ratings))


def _fit_score(videos: RatedVideos) -> TappingModel:
    """Fit the weights by ridge regression, and then the cut points.

    Rounding a regression would shun the ends of the scale. The cut points instead give each score
    to as many videos as the experts did.
    """
    columns = {key: np.array([each[key] for each in videos.features]) for key in COLUMNS}
    logs = np.column_stack([np.log(columns[key] + _OFFSETS.get(key, 0)) for key in COLUMNS])
    ridge = Ridge(_RIDGE_PENALTY).fit(logs / logs.std(axis=0), videos.ratings)
    terms = {}
    for (key, values), weight in zip(columns.items(), ridge.coef_ / logs.std(axis=0), strict=True):
        normal = values[videos.ratings == 0]
        low, high = np.quantile(values, [(1 - _USUAL_SHARE) / 2, (1 + _USUAL_SHARE) / 2])
        terms[key] = Term(
            weight=weight,
            offset=_OFFSETS.get(key, 0),
            normal=float(np.median(normal)),
            normal_limit=np.quantile(normal, _NORMAL_SHARE if weight > 0 else 1 - _NORMAL_SHARE),
            usual_range=(low, high),
        )
    unfitted = OrderedLogit(even_odds_at=(0.5, 1.5, 2.5, 3.5), scale=1)
    model = TappingModel(terms=terms, cut_points=(), rating_model=unfitted)
    shares = [np.mean(videos.ratings <= rating) for rating in _RATINGS[:-1]]
    totals = [model.total(each) for each in videos.features]
    return replace(model, cut_points=tuple(np.quantile(totals, shares)))


def _fit_ratings(continuous: Floats, ratings: Indices) -> OrderedLogit:
    """Fit the chances of the `ratings`, given the `continuous` scores, by maximum likelihood."""

    def unpack(free: Floats) -> tuple[Floats, float]:
        return np.cumsum([free[0], *np.exp(free[1:4])]), float(np.exp(free[4]))

    def log_loss(free: Floats) -> float:
        even_odds_at, scale = unpack(free)
        edges = np.array([-np.inf, *even_odds_at, np.inf])
        at_least, above = (expit((continuous - edges[ratings + n]) / scale) for n in (0, 1))
        return float(-np.log((at_least - above).clip(1e-12)).mean())

    (first, second, third, fourth), scale = unpack(minimize(log_loss, np.zeros(5), tol=1e-8).x)
    return OrderedLogit(even_odds_at=(first, second, third, fourth), scale=scale)


def cross_validate(videos: RatedVideos) -> dict[str, float | tuple[float, ...]]:
    """Return the figures of the model's card, with each person of `videos` left out in turn."""
    videos_by_person = [np.flatnonzero(videos.people == n) for n in np.unique(videos.people)]
    scores = np.zeros_like(videos.ratings)
    for own in videos_by_person:
        model = _fit_score(videos.without(videos.people[own[0]]))
        scores[own] = [round_half_up(model.continuous(videos.features[int(n)])) for n in own]

    def kappa(people: Indices) -> float:
        drawn = np.concatenate([videos_by_person[n] for n in people])
        pair = scores[drawn], videos.ratings[drawn]
        return float(cohen_kappa_score(*pair, weights="linear", labels=_RATINGS))

    count = len(videos_by_person)
    draws = np.random.default_rng(0).integers(count, size=(_BOOTSTRAP_DRAWS, count))
    return {
        "videos": len(scores),
        "people": count,
        "kappa_linear": kappa(np.arange(count)),
        "kappa_interval": tuple(np.quantile([kappa(each) for each in draws], [0.025, 0.975])),
        "mean_error": float(np.mean(scores - videos.ratings)),
        "share_within_one": float(np.mean(abs(scores - videos.ratings) <= 1)),
    }


def model_text(videos: RatedVideos) -> str:
    """Fit and cross-validate the model on `videos`, and return the text of its file."""
    model = fit(videos)
    tables = {
        _HEAD + "\n": {"cut_points": model.cut_points},
        **{f"[features.{key}]": asdict(term) for key, term in model.terms.items()},
        "[ratings]": asdict(model.rating_model),
        "[card]": cross_validate(videos),
    }
    return "\n\n".join(
        "\n".join([heading, *(f"{key} = {_number(value)}" for key, value in table.items())])
        for heading, table in tables.items()
    )


def _number(value: float | tuple[float, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_number, value))}]"
    return f"{round(value, 3):g}"


def main() -> None:
    """Print the model file for the table that the command line names."""
    parser = argparse.ArgumentParser(description="Fit the camera's tapping model, and print it.")
    parser.add_argument("features", type=Path, help="the table of features, subjects and scores")
    try:
        print(model_text(RatedVideos.read(parser.parse_args().features)))
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
