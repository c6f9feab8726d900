"""The motor totals of patients who consent to research, each with the round worn at its time."""

from collections import Counter

from sqlmodel import Session, col, select

from kinetar.tasks.daily_wear import training
from kinetar.tasks.daily_wear.rounds import distance_s
from kinetar.tasks.daily_wear.training import FARTHEST_ROUND_S, Exam, Totals
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.wear import measured, timeline
from kinetar_server.wear.tables import MotorTotalRow


def build_dataset(session: Session) -> tuple[Totals, set[int]]:
    """With the patients that they are of. Beyond training's limits, the newest are taken."""
    rows = select(MotorTotalRow, PatientRow).join(PatientRow).where(consents_to_research())
    exams: list[Exam] = []
    counts, taken, unworn, simulated = Counter[int](), set(), 0, False
    for row, patient in session.exec(rows.order_by(col(MotorTotalRow.at).desc())).all():
        is_full = counts[patient.id] == training.MAX_TOTALS_OF_A_SUBJECT
        if is_full or len(exams) == training.MAX_TOTALS:
            continue
        near = timeline.between(session, patient.id, row.at, -FARTHEST_ROUND_S, FARTHEST_ROUND_S)
        distances_s = [distance_s(each, 0) for each in near.rounds]
        origin = near.origins[distances_s.index(min(distances_s))] if distances_s else None
        if origin is None or origin in taken:
            unworn += 1
            continue
        taken.add(origin)
        counts[patient.id] += 1
        simulated |= patient.simulated
        exams.append(
            Exam(
                subject=Pseudonyms(patient.uuid).subject,
                total=row.total,
                state=training.STATES[row.state or ""],
                features=measured.features_of(session, origin.recording_id)[origin.number],
                rate_hz=origin.rate_hz,
            )
        )
    notes = [f"{unworn} totals have no round of their own within ten minutes."] * bool(unworn)
    return Totals(exams, simulated, notes), set(counts)
