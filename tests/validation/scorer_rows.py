"""Evaluations as rows of the page's tables."""

from kinetar.agreement import formatting
from kinetar.agreement.bootstrap import Estimate


def row(figures, *names: str) -> str:
    cells = (Estimate(getattr(figures, name), figures.intervals[name]) for name in names)
    return " | ".join(map(formatting.estimate, cells))


def two_group_row(found) -> str:
    recalls = " | ".join(formatting.number(each.recall.value) for each in reversed(found.per_class))
    return f"{formatting.estimate(found.roc.auc)} | {row(found, 'accuracy')} | {recalls}"
