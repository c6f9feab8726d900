"""The grip is known only for what the patient's page records in the hand."""

from dataclasses import replace
from uuid import uuid4

import pytest

from kinetar import Placement
from kinetar.tasks import TASKS
from kinetar_server.recordings import intake, samples
from kinetar_server.recordings.batches import Batch
from kinetar_server.recordings.enums import Source
from tests.server.clients import payloads
from tests.server.stores import new_recording


@pytest.mark.parametrize(
    ("source", "in_visit", "placement", "is_known"),
    [
        pytest.param(Source.STREAM, True, Placement.HAND, True, id="the page"),
        pytest.param(Source.STREAM, True, Placement.FOREARM, False, id="not in the hand"),
        pytest.param(Source.STREAM, False, Placement.HAND, False, id="the relay"),
        pytest.param(Source.UPLOAD, True, Placement.HAND, False, id="an upload into a visit"),
    ],
)
def test_the_stored_recording_knows_the_grip(database, source, in_visit, placement, is_known):
    with database.transaction() as session:
        visit = uuid4() if in_visit else None
        new = replace(new_recording(session), placements=[placement], visit=visit)
        row = intake.insert(session, new, source)
        samples.append(session, {row.id: list(map(Batch.parse, payloads()))})
        recording, _ = samples.load_recording(session, row).decode()
    assert recording.phone_in_palm is is_known


def test_the_page_prescribes_that_grip_for_every_task_in_the_hand():
    uses = [t.phone for t in TASKS.values() if t.phone and t.phone.placement is Placement.HAND]
    assert len(uses) >= 4
    for use in uses:
        assert "its back against your palm" in use.wording["en"].grip
        assert "Rückseite in der Handfläche" in use.wording["de"].grip
