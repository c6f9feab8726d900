"""Formatting of the statistics as text, shared by the terminal and the HTML report."""

from kinetar.agreement.bootstrap import Estimate, Interval
from kinetar.agreement.pairs import Comparison, Pair

METRIC_LABELS = {
    "kappa_linear": "Linear κ",
    "kappa_quadratic": "Quadratic κ",
    "exact": "Exact",
    "within_one": "Within one",
}
METHODS = {
    "kruskal-wallis": "Kruskal-Wallis",
    "mann-whitney": "Mann-Whitney",
    "wilcoxon": "Wilcoxon, paired",
}


def comparison(compared: Comparison | Pair) -> str:
    """Return a title that says which raters and media were `compared`."""
    first, second = compared.media
    if compared.kind == "machine":
        return f"Machine against {second}"
    if compared.kind == "repeat":
        return f"The same rater, {first} again"
    who = "The same rater" if compared.kind == "same-rater" else "Two raters"
    return f"{who}, {first} against {second}"


def number(value: float | None, *, signed: bool = False) -> str:
    """Return `value` with two decimals, and with a plus sign if it is positive and `signed`."""
    if value is None:
        return "undefined"
    return f"{value:{'+' if signed else ''}z.2f}".replace("-", "\N{MINUS SIGN}")


def interval(bounds: Interval | None) -> str:
    """Return `bounds` as "low to high", or an empty string if there are none."""
    return f"{number(bounds[0])} to {number(bounds[1])}" if bounds else ""


def estimate(figure: Estimate, *, signed: bool = False) -> str:
    """Return `figure` with its interval in brackets, and with a plus sign if `signed`."""
    value = number(figure.value, signed=signed)
    return f"{value} ({interval(figure.interval)})" if figure.interval else value


def p_value(p: float | None) -> str:
    """Return `p` with three decimals. None means that no values differed."""
    if p is None:
        return "nothing differs"
    return "< 0.001" if p < 0.001 else f"{p:.3f}"
