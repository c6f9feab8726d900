"""Seeded, stratified random sampling of recordings for a study."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from uuid import UUID

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.studies.schemas import DrawRule


@dataclass(frozen=True)
class Candidate:
    """A recording that may be drawn.

    Attributes:
        recording: The recording's public id.
        patient: Its patient's id.
        stratum: Its values of the variables by which the draw is stratified, as one string.
    """

    recording: UUID
    patient: int
    stratum: str


def draw(pool: Sequence[Candidate], rule: DrawRule, existing_patients: Iterable[int]) -> list[UUID]:
    """Draw recordings at random, as evenly across the strata as the pool allows.

    The random order comes from hashing the seed, so the same seed and pool give the same result in
    any version of Python.

    Args:
        pool: The recordings to draw from.
        rule: The number to draw, the seed and the limit per patient.
        existing_patients: The patient id of each recording that is already in the study.

    Returns:
        The public ids of the drawn recordings.

    Raises:
        ServiceError: With `conflict`, if the pool has too few recordings within the limit.
    """

    def random_key(value: object) -> bytes:
        return hashlib.sha256(f"{rule.seed}:{value}".encode()).digest()

    if not pool:
        raise ServiceError(
            ErrorCode.CONFLICT,
            "There is nothing to draw: choose patients who consent to research and did this task.",
        )
    remaining = sorted(pool, key=lambda candidate: random_key(candidate.recording))
    by_patient, by_stratum = Counter(existing_patients), Counter[str]()
    drawn: list[UUID] = []
    while len(drawn) < rule.count:
        remaining = [each for each in remaining if by_patient[each.patient] < rule.per_patient]
        if not remaining:
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"Only {len(drawn)} of {rule.count} could be drawn, at {rule.per_patient} for each "
                "patient who consents to research: ask for fewer, or allow more for each.",
            )
        # Among the strata with the fewest draws, take the one with the fewest patients left.
        patient_counts = Counter(
            stratum for stratum, _ in {(each.stratum, each.patient) for each in remaining}
        )
        stratum = min(
            patient_counts,
            key=lambda name: (by_stratum[name], patient_counts[name], random_key(name)),
        )
        chosen = next(each for each in remaining if each.stratum == stratum)
        remaining.remove(chosen)
        by_patient[chosen.patient] += 1
        by_stratum[stratum] += 1
        drawn.append(chosen.recording)
    return drawn
