"""The statistics against other libraries, on five people's ratings of 489 videos."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn import metrics
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.inter_rater import cohens_kappa

from kinetar.agreement.analysis import analyse
from kinetar.agreement.reading import read_ratings


def test_the_statistics_match_independent_libraries(shared_data, figures):
    path = shared_data / "rated-tapping/ratings.csv"
    found, long = analyse(read_ratings(path)), pd.read_csv(path)
    wide = long.pivot(index="recording", columns="rater", values="score")
    ours, theirs, interval_gaps = [], [], []
    for pair in found.pairs:
        a, b = wide[pair.a], wide[pair.b]
        confusion = metrics.confusion_matrix(a, b, labels=range(5))
        precision, recall, *_ = metrics.precision_recall_fscore_support(
            b, a, labels=range(5), zero_division=np.nan
        )
        assert pair.confusion == confusion.tolist()
        ours += [pair.kappa_linear, pair.kappa_quadratic, pair.exact, pair.within_one]
        ours += [*pair.precision, *pair.recall]
        theirs += [
            *(metrics.cohen_kappa_score(a, b, labels=range(5), weights=w) for w in _WEIGHTS),
            *((a == b).mean(), ((a - b).abs() <= 1).mean(), *precision, *recall),
        ]
        normal = cohens_kappa(confusion, wt="linear")
        bounds = [normal.kappa_low, normal.kappa_upp]
        interval_gaps += [*np.abs(np.subtract(pair.intervals["kappa_linear"], bounds))]

    rows, raters, rest = anova_lm(ols("score ~ C(recording) + C(rater)", long).fit())["mean_sq"]
    (n, k), [icc] = wide.shape, found.icc
    ours += [icc.icc_2_1.value, icc.icc_2_k.value, icc.icc_3_1.value]
    theirs += [
        (rows - rest) / (rows + (k - 1) * rest + k * (raters - rest) / n),
        (rows - rest) / (rows + (raters - rest) / n),
        (rows - rest) / (rows + (k - 1) * rest),
    ]
    means = long.groupby(["group", "recording"])["score"].mean()
    ours += [value for test in found.tests for value in (test.statistic, test.p)]
    theirs += [*stats.kruskal(*wide.T.values), *stats.mannwhitneyu(means["PD"], means["control"])]

    assert len(found.pairs) == 10
    assert np.array(ours, dtype=float) == pytest.approx(theirs, rel=1e-9, nan_ok=True)
    assert max(interval_gaps) < 0.01
    experts = [pair for pair in found.pairs if all(r.startswith("expert") for r in pair.raters)]
    figures["agreement_figures"] = len(ours)
    figures["agreement_interval_gap"] = max(interval_gaps)
    for name in ("kappa_linear", "exact"):
        low, *_, high = sorted(getattr(pair, name) for pair in experts)
        figures[f"experts_{name}"] = f"{low:.2f} to {high:.2f}"


_WEIGHTS = ("linear", "quadratic")
