"""The base of the short tasks that get a score from 0 to 4 and can be watched live."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from kinetar.errors import InputError, require
from kinetar.recording import Placement, Recording, Side
from kinetar.results import (
    FRAME_RATE_HZ,
    METHOD_VERSION,
    Animation,
    Assessment,
    Event,
    Notice,
    Phase,
    Span,
    Spectrum,
    without_score,
)
from kinetar.scoring.evidence import Evidence, validation_text
from kinetar.scoring.thresholds import Thresholds
from kinetar.scoring.verdict import Verdict
from kinetar.tasks.base import TaskSpec

if TYPE_CHECKING:
    from kinetar.pose.model import LandmarkPose, PoseModel
    from kinetar.signals.resampling import Signals
    from kinetar.synthetic.movement import Movement
    from kinetar.tasks.preparation import Prepared


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What a kind of task found in a recording. `Assessment` explains the fields of like name."""

    verdict: Verdict | None = None
    unscored: Notice | None = None
    """Why no score may be given. It overrules the verdict."""
    values: Mapping[str, float | None] = field(default_factory=dict)
    """Values by measure key. The assessment reports those that the task's `measures` list."""
    warnings: Sequence[Notice] = ()
    side: Side | None = None
    """The side that was detected."""
    phases: tuple[Phase, ...] = ()
    cycles: tuple[Span, ...] = ()
    halts: tuple[Span, ...] = ()
    tremors: tuple[Span, ...] = ()
    spectrum: Spectrum | None = None
    events: tuple[Event, ...] = ()
    evidence: Evidence | None = None
    """Replaces the task's evidence, if that does not apply to this recording's sensor."""
    scorer: str = "rules"
    validation: str | None = None
    """Replaces all that the assessment would say of the rules' evidence."""


@dataclass(frozen=True, kw_only=True)
class Examination:
    """The findings in a recording, with what reading its samples showed."""

    findings: Findings
    duration_s: float
    warnings: Sequence[Notice]
    gaps: tuple[Span, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ScoredTask(TaskSpec[Assessment]):
    """A task that gets a score. A subclass supplies the four abstract methods."""

    thresholds: Thresholds
    has_site_thresholds: bool = False
    """Whether a site's rules file has changed the built-in thresholds."""
    evidence: Evidence
    """What the built-in rules have been compared with. It is shown beside the score."""

    @abstractmethod
    def examine(self, prepared: "Prepared", side: Side | None) -> Findings:
        """Segment, measure and score a recording.

        Args:
            prepared: The cleaned and resampled sensors, with their orientations.
            side: The side that the caller gave, if any.
        """

    @abstractmethod
    def pose_model(self, lead: Placement, side: Side | None) -> "PoseModel":
        """Return a new pose model, for one replay or one live stream.

        Args:
            lead: The placement of the sensor that the task is measured from.
            side: The side that the caller gave, if any.
        """

    def replay_model(self, prepared: "Prepared", side: Side | None) -> "PoseModel":
        """Return the pose model for the replay of `prepared`, on `side` if the caller gave one.

        A task overrides this if its model needs more of the recording than the sensors.
        """
        return self.pose_model(prepared.placement, side)

    def landmark_pose(self, side: Side | None) -> "LandmarkPose":
        """Return a new pose model for a camera's landmarks, on `side` if the caller gave one.

        A task overrides this if the camera is among its placements.
        """
        raise NotImplementedError(f"A camera cannot record {self.name}.")

    @abstractmethod
    def demonstration(self, side: Side) -> "Movement":
        """Return the movement on `side` that the avatar shows a patient before the task.

        It should be brisk, because people copy the pace that they are shown.
        """

    @abstractmethod
    def impaired_movement(
        self, side: Side, severity: float, halts: int, random: Random
    ) -> "Movement":
        """Return the movement of a simulated patient.

        Args:
            side: The side that does the task.
            severity: The impairment, from 0 for none to 1 for severe.
            halts: How often a repeated movement is interrupted.
            random: The source of any further variation between patients.
        """

    @property
    def result_type(self) -> type[Assessment]:
        """Every scored task gives an `Assessment`."""
        return Assessment

    def on_side(self, recording: Recording, side: Side | None) -> Recording:
        """Return `recording` with its sensors named as the `segments` of this task on `side`."""
        require(recording, Recording, "kinetar.Recording({placement: kinetar.read(path)})")
        names = self.segments(recording.sensors, side)
        sensors = dict(zip(names, recording.sensors.values(), strict=True))
        return replace(recording, sensors=sensors)

    def analyse(self, recording: Recording, side: Side | None = None) -> Assessment:
        """Score `recording`, or say why it cannot be scored."""
        recording = self.on_side(recording, side)
        examination = self.examine_recording(recording, side)
        found = examination.findings
        verdict, values = found.verdict, found.values
        result = Assessment(
            task=self.name,
            item=self.item,
            side=None if self.standing else side or found.side,
            samples=sum(map(len, recording.sensors.values())),
            duration_s=round(examination.duration_s, 3),
            score=verdict.score if verdict else None,
            score_continuous=verdict.continuous if verdict else None,
            score_probabilities=verdict.probabilities if verdict else None,
            scorer=found.scorer,
            validation=found.validation
            or validation_text(
                found.evidence or self.evidence, has_site_thresholds=self.has_site_thresholds
            ),
            method_version=METHOD_VERSION,
            unscored=None,
            reasons=verdict.reasons if verdict else (),
            warnings=(*examination.warnings, *found.warnings),
            phases=found.phases,
            cycles=found.cycles,
            halts=found.halts,
            gaps=examination.gaps,
            measures={m.key: _rounded(values.get(m.key)) for m in self.measures} if values else {},
            tremors=found.tremors,
            spectrum=found.spectrum,
            events=found.events,
        )
        return without_score(result, found.unscored) if found.unscored else result

    def examine_recording(self, recording: Recording, side: Side | None) -> Examination:
        """Prepare the inertial sensors of `recording`, and `examine` them for `side`.

        A task that also takes another kind of input overrides this.
        """
        from kinetar.tasks.preparation import Prepared, prepare

        prepared = prepare(recording, self)
        if isinstance(prepared, Prepared):
            found, gaps = self.examine(prepared, side), prepared.lead.signals.gaps
        else:
            found, gaps = Findings(unscored=prepared.cause), ()
        if found.verdict and self.has_site_thresholds:
            # The probabilities were fitted to the scores of the built-in thresholds.
            found = replace(found, verdict=replace(found.verdict, probabilities=None))
        return Examination(
            findings=found, duration_s=prepared.duration_s, warnings=prepared.warnings, gaps=gaps
        )

    def lead_signals(self, recording: Recording) -> "Signals | None":
        """Return the resampled signals that `recording` is measured from, if they are usable."""
        from kinetar.tasks.preparation import Prepared, prepare

        prepared = prepare(recording, self)
        return prepared.lead.signals if isinstance(prepared, Prepared) else None

    def animate(
        self, recording: Recording, side: Side | None = None, start_s: float = 0.0
    ) -> Animation:
        """Pose the whole of `recording` with the task's pose model."""
        from kinetar.pose.frames import to_animation
        from kinetar.tasks.preparation import Prepared, prepare

        prepared = prepare(self.on_side(recording, side), self)
        if not isinstance(prepared, Prepared):
            raise InputError(prepared.cause.message)
        if not prepared.has_gyro:
            raise InputError(
                "There are no gyroscope readings, and the avatar needs them: record both."
            )
        signals = prepared.lead.signals
        count = math.floor(prepared.duration_s * FRAME_RATE_HZ + 1e-6) + 1
        time_s = np.arange(count) / FRAME_RATE_HZ
        model = self.replay_model(prepared, side)
        frames = model.replay(prepared.lead, prepared.others, time_s)
        missing = np.interp(time_s, signals.time_s, signals.missing) > 0.5
        animation = to_animation(model.side, frames, missing, model.measured, model.travel)
        return replace(animation, aligned_by=model.aligned_by)

    def simulate(self, side: Side, severity: float = 0.0, seed: int = 0) -> Recording:
        """Record `impaired_movement` without halts, with all of the task's optional sensors."""
        from kinetar.synthetic.movement import record

        movement = self.impaired_movement(side, severity, 0, Random(seed))
        return record(movement, seed=seed, extra=self.optional_placements).recording


def _rounded(value: float | None) -> float | None:
    """Round to four decimals. Whole numbers become integers: 10 cycles, not 10.0."""
    if value is None:
        return None
    return int(value) if value == int(value) else round(float(value), 4)
