"""The order in which one rater is shown a study's recordings."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from kinetar_server.studies.enums import Medium


@dataclass(frozen=True)
class Slot:
    entry: int
    medium: Medium
    repeat: bool = False


def choose_repeats(
    entries: Sequence[int], media: Sequence[Medium], count: int, chance: Random
) -> list[Slot]:
    """The same for all raters. The media take turns."""
    chosen = chance.sample(entries, count)
    return [Slot(entry, media[n % len(media)], repeat=True) for n, entry in enumerate(chosen)]


def order(
    entries: Sequence[int], media: Sequence[Medium], repeats: Sequence[Slot], chance: Random
) -> list[Slot]:
    """A round of all recordings for each medium, then the repeats.

    Half of them come in each medium first. Showings of one recording lie at least half a round
    apart, and are otherwise free, so that a place tells nothing of its partner's.
    """
    shuffled, start = chance.sample(entries, len(entries)), chance.randrange(len(media))
    rounds = [
        [Slot(entry, media[(start + n + turn) % len(media)]) for n, entry in enumerate(shuffled)]
        for turn in range(len(media))
    ]
    apart = min(len(entries), max(2, (len(entries) + 1) // 2))
    # Built backwards: a whole round always has one that may come next, and a short one may not.
    backwards: list[Slot] = []
    for waiting in [list(repeats), *rounds]:
        while waiting:
            recent = {slot.entry for slot in backwards[max(0, len(backwards) - apart + 1) :]}
            backwards.append(chance.choice([slot for slot in waiting if slot.entry not in recent]))
            waiting.remove(backwards[-1])
    return backwards[::-1]
