"""The order in which one rater is shown a study's recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from kinetar_server.studies.enums import Medium


@dataclass(frozen=True)
class Slot:
    """One showing in a rater's order.

    Attributes:
        entry: The id of the study's entry.
        medium: The medium in which it is shown.
        repeat: Whether the rater has already seen it in this medium.
    """

    entry: int
    medium: Medium
    repeat: bool = False


def choose_repeats(
    entries: Sequence[int], media: Sequence[Medium], count: int, rng: Random
) -> list[Slot]:
    """Choose the showings that every rater of a study sees a second time.

    Args:
        entries: The ids of the study's entries.
        media: The study's media, which the repeats use in turn.
        count: The number of repeats.
        rng: The source of randomness.
    """
    chosen = rng.sample(entries, count)
    return [Slot(entry, media[n % len(media)], repeat=True) for n, entry in enumerate(chosen)]


def randomise_order(
    entries: Sequence[int], media: Sequence[Medium], repeats: Sequence[Slot], rng: Random
) -> list[Slot]:
    """Return one rater's random order: a round of all entries per medium, then the repeats.

    The order is counterbalanced: with two media, half of the entries are shown in each medium
    first. Showings of one entry are at least half a round apart. Their positions are otherwise
    random, so that the position of one does not reveal that of another.

    Args:
        entries: The ids of the study's entries.
        media: The study's media.
        repeats: What `choose_repeats` returned.
        rng: The source of randomness.
    """
    shuffled, start = rng.sample(entries, len(entries)), rng.randrange(len(media))
    rounds = [
        [
            Slot(entry, media[(start + n + round_index) % len(media)])
            for n, entry in enumerate(shuffled)
        ]
        for round_index in range(len(media))
    ]
    min_distance = min(len(entries), max(2, (len(entries) + 1) // 2))
    # The order is built from its end, repeats first. A full round always has a slot that keeps the
    # minimum distance, whereas the short list of repeats might not if it were placed last.
    backwards: list[Slot] = []
    for waiting in [list(repeats), *rounds]:
        while waiting:
            recent = {slot.entry for slot in backwards[max(0, len(backwards) - min_distance + 1) :]}
            backwards.append(rng.choice([slot for slot in waiting if slot.entry not in recent]))
            waiting.remove(backwards[-1])
    return backwards[::-1]
