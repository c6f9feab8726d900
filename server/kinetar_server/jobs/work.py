"""What runs in a worker. Stored samples reach the library this way, whatever their source."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, replace

from kinetar import Assessment, Placement, Recording, Rules, Side, animate, assess, read
from kinetar.arrays import Floats32
from kinetar.pipeline.preparation import check
from kinetar.tasks import find_task
from kinetar_server.api.models import PackedAnimation
from kinetar_server.streaming import batches
from kinetar_server.streaming.protocol import check_length

_BROKE_OFF = "The recording broke off before its end, so the task may be incomplete."


@dataclass(frozen=True, kw_only=True)
class StoredRecording:
    task: str
    side: Side | None
    placements: list[Placement]
    complete: bool
    payloads: list[bytes]

    def decode(self) -> Recording:
        return batches.join(map(batches.Batch.parse, self.payloads), self.placements)


@dataclass(frozen=True)
class UploadedFile:
    name: str
    content: bytes


def assess_stored(stored: StoredRecording, rules: Rules | None) -> Assessment:
    assessment = assess(stored.decode(), stored.task, side=stored.side, rules=rules)
    if stored.complete:
        return assessment
    return replace(assessment, score=None, score_continuous=None, reasons=(), unscored=_BROKE_OFF)


def animate_stored(stored: StoredRecording) -> PackedAnimation:
    animation = animate(stored.decode(), stored.task, side=stored.side)
    return PackedAnimation(
        side=animation.side,
        joints=animation.joints,
        measured=animation.measured,
        frames=len(animation),
        rotations_xyzw=_base64(animation.rotations_xyzw),
        angle_deg=_base64(animation.angle_deg),
    )


def read_uploads(task: str, files: Mapping[Placement, UploadedFile]) -> list[batches.Batch]:
    sensors = {place: read(file.content, name=file.name) for place, file in files.items()}
    check(Recording(sensors), find_task(task))
    packed = batches.split(sensors.values())
    check_length(batches=len(packed), samples=sum(batch.samples for batch in packed))
    return packed


def _base64(values: Floats32) -> str:
    return base64.b64encode(values.astype("<f4").tobytes()).decode()
