"""Export as a Motion-BIDS dataset, with a session for each day and a tracking system per sensor."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from kinetar.agreement.ratings import MACHINE
from kinetar.exports.bids import motion_files, tsv
from kinetar.formula_escaping import escape_formulas
from kinetar.results import Event
from kinetar_server import __version__
from kinetar_server.core.archive import ArchiveFile
from kinetar_server.exports.probabilities import PROBABILITY_COLUMNS, probability_cells
from kinetar_server.exports.selection import ExportedRecording, ExportedScore
from kinetar_server.recordings.work import StoredRecording

_README = """Motor tasks recorded with inertial sensors or by hand tracking, exported from Kinetar.

Subjects and recordings bear pseudonyms. Each subject's dates are shifted by a whole number of
days of their own, and times of day are those of the subject's clock. A change of that clock, by
summer time or travel, takes effect only at a break of over two hours between recordings. Samples
are as they were received, in the sensor's own axes; the latency channel gives each one's time from
the start of the recording. The machine's scores are provisional, and not clinically validated.
"""
_SCAN_COLUMNS = {
    "recording": "The pseudonym that the CSV and FHIR exports give this recording.",
    "machine_score": "From 0 for unimpaired to 4. Not clinically validated.",
    "medication": "How the subject said that it was working: on, off, dyskinesia or unsure.",
    "last_dose": "How long before the visit it was taken.",
    "method_version": "The version of the analysis behind machine_score. Do not mix versions.",
    **{
        column: f"The chance that a clinician gives {score}, where rated data supports it."
        for score, column in enumerate(PROBABILITY_COLUMNS)
    },
    "height_m": "The height in metres that a standing task was analysed with.",
    "support": "The help that the subject reported in a standing task: none, hands, aid or helper.",
}
_EVENT_COLUMNS = {
    "trial_type": "What the machine found: rise, walk, step, turn, freeze or sit. A step's onset "
    "is its heel contact. Not clinically validated.",
    "side": "The foot of a step or the direction of a turn, where the sensors show it.",
}
_SUBJECT_COLUMNS = {
    "group": "As the study's team named it.",
    "simulated": "1 where the subject and all their recordings are simulated.",
}


class Dataset:
    """A BIDS dataset in the making. It names each recording's files, and then indexes them."""

    def __init__(self) -> None:
        """Start an empty dataset."""
        self._runs = Counter[tuple[object, ...]]()
        self._scans: dict[tuple[str, str], list[list[object]]] = defaultdict(list)
        self._subjects: dict[str, list[ExportedRecording]] = defaultdict(list)
        self._tasks_with_events: set[str] = set()

    def add_recording(
        self, item: ExportedRecording, files: Sequence[tuple[str, str, bytes]]
    ) -> Iterator[ArchiveFile]:
        """Yield the `files` that `sensor_files` made for `item`, under their BIDS paths."""
        subject, session = f"sub-{item.subject}", f"ses-{item.shifted_time:%Y%m%d}"
        # A standing task has no side, but its sender may have said which side the sensors are on.
        worn_on = item.side or item.row.side
        series = (subject, session, item.task, worn_on)
        self._runs[series] += 1
        self._subjects[subject].append(item)
        unscored = ExportedScore(rater=MACHINE, medium=MACHINE, score=None)
        machine = next((each for each in item.scores if each.medium == MACHINE), unscored)
        scan_values = [
            *(item.name, machine.score, item.medication, item.last_dose, machine.method_version),
            *probability_cells(machine.score_probabilities),
            *(item.height_m, item.support),
        ]
        side, task = f"_acq-{worn_on}" if worn_on else "", item.task.replace("-", "")
        for placement, suffix, content in files:
            stem = (
                f"motion/{subject}_{session}_task-{task}"
                f"_tracksys-{placement}{side}_run-{self._runs[series]}"
            )
            name = f"{stem}_{suffix}"
            if suffix == "motion.tsv":
                self._scans[subject, session].append(
                    [name, item.shifted_time.isoformat(), *scan_values]
                )
                if item.events:
                    self._tasks_with_events.add(task)
                    yield f"{subject}/{session}/{stem}_events.tsv", _events(item.events, content)
            yield f"{subject}/{session}/{name}", content

    def index_files(self) -> Iterator[ArchiveFile]:
        """Yield the tables of scans and participants and the description, after all recordings."""
        for (subject, session), rows in self._scans.items():
            name = f"{subject}/{session}/{subject}_{session}_scans.tsv"
            yield name, tsv([["filename", "acq_time", *_SCAN_COLUMNS], *rows])
        subjects = [
            [subject, _groups(items), int(items[0].simulated)]
            for subject, items in self._subjects.items()
        ]
        yield "participants.tsv", tsv([["participant_id", *_SUBJECT_COLUMNS], *subjects])
        sidecars = {"participants": _SUBJECT_COLUMNS, "scans": _SCAN_COLUMNS}
        sidecars |= {f"task-{t}_events": _EVENT_COLUMNS for t in sorted(self._tasks_with_events)}
        for name, columns in sidecars.items():
            yield _json(name, {column: {"Description": text} for column, text in columns.items()})
        yield "README", _README.encode()
        description = {
            "Name": "Kinetar export",
            "BIDSVersion": "1.10.0",
            "DatasetType": "raw",
            "GeneratedBy": [{"Name": "Kinetar", "Version": __version__}],
        }
        yield _json("dataset_description", description)


def sensor_files(stored: StoredRecording) -> list[tuple[str, str, bytes]]:
    """Return the placement, BIDS suffix and content of each file for the sensors of `stored`.

    This runs in a worker process.
    """
    sensors = stored.decode()[0].sensors
    start_s = min(float(sensor.time_s.min()) for sensor in sensors.values())
    return [
        (placement, suffix, content)
        for placement, sensor in sensors.items()
        for suffix, content in motion_files(sensor, placement, stored.task, start_s).items()
    ]


def _events(events: Sequence[Event], samples: bytes) -> bytes:
    """Return `events.tsv`. BIDS counts onsets from the first row of `samples`, a `motion.tsv`."""
    first_latency_s = float(samples[: samples.index(b"\t")])
    rows = (
        [round(each.start_s - first_latency_s, 3), round(each.duration_s, 3), each.kind, each.side]
        for each in events
    )
    return tsv([["onset", "duration", *_EVENT_COLUMNS], *rows])


def _groups(items: Sequence[ExportedRecording]) -> str:
    return escape_formulas(", ".join(sorted({item.group for item in items} - {""})))


def _json(stem: str, content: object) -> ArchiveFile:
    return f"{stem}.json", json.dumps(content, indent=2).encode()
