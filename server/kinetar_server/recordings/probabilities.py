"""The words for a score's probabilities, which the pages and the commands share."""

from collections.abc import Sequence

_PROBABLE_ABOVE = 0.5
# Beside a probable rating, the runner-up is named from this chance on.
_POSSIBLE_FROM = 0.05
# Where no rating is probable, every rating is named from this chance on, and at least two.
_CONTENDER_FROM = 0.2


def describe_probabilities(score: int | None, probabilities: Sequence[float] | None) -> str | None:
    """Return what a clinician would rate, such as "probably 1, possibly 2".

    Args:
        score: The machine's score. The text says so if another rating is more likely.
        probabilities: The chances that a clinician gives 0 to 4.

    Returns:
        The text, or None if there is no score or there are no probabilities.
    """
    if score is None or not probabilities:
        return None
    ranked = sorted(range(len(probabilities)), key=lambda n: (-probabilities[n], n != score))
    first, second, *others = ranked
    if probabilities[first] > _PROBABLE_ABOVE:
        text = f"probably {first}"
        if probabilities[second] >= _POSSIBLE_FROM:
            text += f", possibly {second}"
    else:
        *lower, highest = sorted(
            [first, second, *(n for n in others if probabilities[n] >= _CONTENDER_FROM)]
        )
        text = f"uncertain, possibly {', '.join(map(str, lower))} or {highest}"
    if first != score:
        text += f"; {first} is more likely than the machine's {score}"
    return text
