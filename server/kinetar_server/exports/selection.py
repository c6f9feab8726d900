"""Selecting and pseudonymising the recordings of a research export. Every format starts here."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import cache, partial
from uuid import UUID

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, select

from kinetar.agreement.ratings import MACHINE
from kinetar.results import Event
from kinetar_server.exports.times import ordered_local_times
from kinetar_server.patients.pseudonyms import Pseudonyms
from kinetar_server.patients.tables import PatientRow
from kinetar_server.patients.visibility import consents_to_research
from kinetar_server.ratings.tables import RatingRow
from kinetar_server.recordings import results
from kinetar_server.recordings.enums import Modality, RecordingState
from kinetar_server.recordings.limbs import Limb
from kinetar_server.recordings.modality import modality_of
from kinetar_server.recordings.tables import RecordingRow, ResultRow, VisitRow
from kinetar_server.studies import design, raters
from kinetar_server.studies.enums import Medium
from kinetar_server.studies.tables import EntryRow, ShowingRow, StudyRow


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The filters that choose recordings. A filter that is None is not applied.

    Attributes:
        study: The study. Its ratings and frozen scores then replace the clinic's.
        patient: The patient's code.
        task: The task's name.
        recording: The recording's id.
    """

    study: StudyRow | None = None
    patient: str | None = None
    task: str | None = None
    recording: UUID | None = None


@dataclass(frozen=True, kw_only=True)
class ExportedScore:
    """A score given by a person or by the machine.

    Attributes:
        rater: A study rater's letter, a clinic rater's pseudonym, or `MACHINE`.
        medium: What was rated (avatar or video), or `MACHINE`.
        score: From 0 to 4, or None if the recording could not be rated or scored.
        repeat: Whether a study showed the recording to this rater for the second time.
        position: Its place in the study rater's sequence.
        simulated: Whether the rater is simulated.
        score_continuous: The machine's score before rounding.
        score_probabilities: The chances that a clinician gives 0 to 4, if the machine gave them.
        scorer: The name of the machine's scorer.
        method_version: The version of the analysis behind the machine's score.
    """

    rater: str
    medium: str
    score: int | None
    repeat: bool = False
    position: int | None = None
    simulated: bool = False
    score_continuous: float | None = None
    score_probabilities: list[float] | None = None
    scorer: str | None = None
    method_version: str | None = None


@dataclass(frozen=True, kw_only=True)
class ExportedRecording:
    """A recording as an export shows it.

    Attributes:
        row: The stored row, only for loading samples. It is not pseudonymised, so never export it.
        name: The recording's pseudonym.
        subject: The patient's pseudonym.
        simulated: Whether the patient is simulated.
        group: Its group in the study, or an empty string.
        task: The task's name.
        side: The side of the body, if known.
        limb: The limb that was recorded.
        modality: Whether a motion sensor or a camera recorded it.
        shifted_time: The local start time, shifted by a number of days specific to the patient.
        nominal_zone: One UTC offset for all of the patient's times, for a format that requires one.
        medication: The medication state that the patient reported at the visit.
        last_dose: How long before the visit they took their last dose.
        height_m: The height that a standing task was analysed with, if one was known.
        support: The help that the patient says they used in a standing task.
        events: The events of a standing task.
        measures: The measures, by key.
        method_version: The version of the analysis behind `measures`. A study's frozen score may
            be from an earlier one.
        scores: The machine's score, if any, and then people's.
    """

    row: RecordingRow
    name: str
    subject: str
    simulated: bool
    group: str
    task: str
    side: str | None
    limb: Limb
    modality: Modality
    shifted_time: datetime
    nominal_zone: tzinfo | None
    medication: str | None
    last_dose: str | None
    height_m: float | None
    support: str | None
    events: tuple[Event, ...]
    measures: dict[str, float | None]
    method_version: str | None
    scores: list[ExportedScore]


def select_recordings(session: Session, selection: Selection) -> list[ExportedRecording]:
    """Return the recordings that match `selection`, of patients who consent to research.

    They are sorted by pseudonym and time, because the store's own order would reveal which patient
    came first.
    """
    study, conditions = selection.study, _conditions(selection)
    entries = {e.recording_id: e for e in design.entries_of(session, study.id)} if study else {}
    ratings = _study_ratings(session, study) if study else _clinic_ratings(session, conditions)
    rows = (
        select(RecordingRow, PatientRow, ResultRow, VisitRow)
        .join_from(RecordingRow, PatientRow)
        .outerjoin(ResultRow)
        .outerjoin(VisitRow, col(VisitRow.id) == RecordingRow.visit_id)
        .where(*conditions)
    )
    items, local_times = [], cache(partial(ordered_local_times, session))
    for row, patient, result, visit in session.exec(rows).all():
        local_time = local_times(patient.id)[row.id]
        pseudonyms, entry = Pseudonyms(patient.uuid), entries.get(row.id)
        score_source = entry if study and study.started_at else result
        limb = Limb.of(row.task, row.placements)
        assessment = results.find_assessment(session, row.id) if limb is Limb.BODY else None
        items.append(
            ExportedRecording(
                row=row,
                name=pseudonyms.recording(row.uuid),
                subject=pseudonyms.subject,
                simulated=patient.simulated,
                group=entry.group_name if entry else "",
                task=row.task,
                side=result.side if result else row.side,
                limb=limb,
                modality=modality_of(row.task, row.placements),
                shifted_time=pseudonyms.shifted(local_time),
                nominal_zone=local_time.tzinfo,
                medication=visit.medication if visit else None,
                last_dose=visit.last_dose if visit else None,
                height_m=row.height_m,
                support=row.support,
                events=assessment.events if assessment else (),
                measures=result.measures if result else {},
                method_version=result.method_version if result else None,
                scores=([_machine_score(score_source)] if score_source else []) + ratings[row.id],
            )
        )
    return sorted(items, key=lambda item: (item.subject, item.shifted_time, item.name))


def _conditions(selection: Selection) -> list[ColumnElement[bool]]:
    conditions = [consents_to_research()]
    if selection.study:
        members = select(EntryRow.recording_id).where(EntryRow.study_id == selection.study.id)
        conditions.append(col(RecordingRow.id).in_(members))
    else:
        conditions.append(
            col(RecordingRow.state).in_([RecordingState.ANALYSED, RecordingState.KEPT])
        )
    filters = (
        (col(PatientRow.code), selection.patient),
        (col(RecordingRow.task), selection.task),
        (col(RecordingRow.uuid), selection.recording),
    )
    return conditions + [column == value for column, value in filters if value]


def _machine_score(source: EntryRow | ResultRow) -> ExportedScore:
    return ExportedScore(
        rater=MACHINE,
        medium=MACHINE,
        score=source.score,
        score_continuous=source.score_continuous,
        score_probabilities=source.score_probabilities,
        scorer=source.scorer,
        method_version=source.method_version,
    )


def _clinic_ratings(
    session: Session, conditions: list[ColumnElement[bool]]
) -> dict[int, list[ExportedScore]]:
    rows = select(RatingRow).join(RecordingRow).join(PatientRow).where(col(RatingRow.current))
    by_recording = defaultdict(list)
    for rating in session.exec(rows.where(*conditions).order_by(col(RatingRow.user_id))):
        exported = ExportedScore(
            rater=f"rater-{rating.user_id}", medium=Medium.AVATAR, score=rating.score
        )
        by_recording[rating.recording_id].append(exported)
    return by_recording


def _study_ratings(session: Session, study: StudyRow) -> dict[int, list[ExportedScore]]:
    by_recording = defaultdict(list)
    for letter, rater in raters.by_letter(session, study.id).items():
        rows = select(ShowingRow, EntryRow.recording_id).join(EntryRow)
        rows = rows.where(ShowingRow.rater_id == rater.id, col(ShowingRow.rated_at).is_not(None))
        for showing, recording_id in session.exec(rows.order_by(col(ShowingRow.position))):
            exported = ExportedScore(
                rater=letter,
                medium=str(showing.medium),
                score=showing.score,
                repeat=showing.repeat,
                position=showing.position,
                simulated=rater.simulated,
            )
            by_recording[recording_id].append(exported)
    return by_recording
