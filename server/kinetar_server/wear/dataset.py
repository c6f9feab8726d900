"""The training data of the fluctuation model, gathered from the store."""

from collections import Counter
from functools import cache, partial

from sqlmodel import Session, col, select

from kinetar.results import METHOD_VERSION
from kinetar.tasks.daily_wear import training
from kinetar.tasks.daily_wear.rounds import distance_s
from kinetar.tasks.daily_wear.training import MAX_ROUND_DISTANCE_S, Exam, TrainingData
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.recordings.patient_clock import PatientClock
from kinetar_server.wear import annotations, stored_rounds, timeline
from kinetar_server.wear.tables import MotorTotalRow


def build_dataset(session: Session) -> tuple[TrainingData, set[int]]:
    """Pair each motor total of a patient who consents to research with the round worn at its time.

    If there are more totals than training accepts, the newest are taken.

    Returns:
        The training data, and the ids of the patients that it comes from or that its notes name.
    """
    rows = select(MotorTotalRow, PatientRow).join(PatientRow).where(consents_to_research())
    exams: list[Exam] = []
    clock_of = cache(partial(PatientClock, session))
    outdated_count = 0
    counts, used_rounds, simulated = Counter[int](), set(), False
    surplus, unmatched, without_gyroscope, patient_ids = [], [], [], set()
    for row, patient in session.exec(rows.order_by(col(MotorTotalRow.at).desc())).all():
        subject = Pseudonyms(patient.uuid).subject
        name = f"{subject}, total {row.total}"  # A date could identify the patient to researchers.
        patient_ids.add(patient.id)
        is_full = counts[patient.id] == training.MAX_TOTALS_PER_SUBJECT
        if is_full or len(exams) == training.MAX_TOTALS:
            surplus.append(name)
            continue
        clock = clock_of(patient.id)
        nearby = timeline.between(
            session,
            clock,
            annotations.wall_time_of(row, clock),
            -MAX_ROUND_DISTANCE_S,
            MAX_ROUND_DISTANCE_S,
        )
        distances_s = [distance_s(each, 0) for each in nearby.rounds]
        origin = nearby.origins[distances_s.index(min(distances_s))] if distances_s else None
        if origin is None or origin in used_rounds:
            unmatched.append(name)
            continue
        if nearby.rounds[nearby.origins.index(origin)].instrument != "gyroscope":
            without_gyroscope.append(name)
            continue
        used_rounds.add(origin)
        outdated_count += origin.method_version != METHOD_VERSION
        counts[patient.id] += 1
        simulated |= patient.simulated
        exams.append(
            Exam(
                subject=subject,
                total=row.total,
                state=training.STATES[row.state or ""],
                features=stored_rounds.features_of(session, origin.recording_id)[origin.number],
                rate_hz=origin.rate_hz,
            )
        )
    notes = training.left_out_note("with no round of their own within ten minutes", unmatched)
    notes += training.left_out_note("because the wrist had no gyroscope", without_gyroscope)
    notes += training.left_out_note("because newer ones reach the limit", surplus)
    if outdated_count:
        notes.append(
            f"An older method version measured the rounds of {outdated_count} totals: "
            "run `kinetar reanalyze --outdated`, and train again."
        )
    return TrainingData(exams, simulated, notes), patient_ids
