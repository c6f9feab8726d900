"""A seeded, stratified draw."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from uuid import UUID

from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.studies.schemas import DrawRule


@dataclass(frozen=True)
class Candidate:
    recording: UUID
    patient: int
    stratum: str


def draw(pool: Sequence[Candidate], rule: DrawRule, patients_in: Iterable[int]) -> list[UUID]:
    """Lots are hashes, so a seed draws the same from the same pool in any version of Python."""

    def lot(of: object) -> bytes:
        return hashlib.sha256(f"{rule.seed}:{of}".encode()).digest()

    if not pool:
        raise ServiceError(
            ErrorCode.CONFLICT,
            "There is nothing to draw: choose patients who consent to research and did this task.",
        )
    left = sorted(pool, key=lambda candidate: lot(candidate.recording))
    by_patient, by_stratum = Counter(patients_in), Counter[str]()
    drawn: list[UUID] = []
    while len(drawn) < rule.count:
        left = [each for each in left if by_patient[each.patient] < rule.per_patient]
        if not left:
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"Only {len(drawn)} of {rule.count} could be drawn, at {rule.per_patient} for each "
                "patient who consents to research: ask for fewer, or allow more for each.",
            )
        # Of the strata that are behind, the one with the fewest patients chooses first.
        choice = Counter(stratum for stratum, _ in {(each.stratum, each.patient) for each in left})
        stratum = min(choice, key=lambda name: (by_stratum[name], choice[name], lot(name)))
        chosen = next(each for each in left if each.stratum == stratum)
        left.remove(chosen)
        by_patient[chosen.patient] += 1
        by_stratum[stratum] += 1
        drawn.append(chosen.recording)
    return drawn
