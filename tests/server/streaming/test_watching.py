from itertools import pairwise

import numpy as np
import pytest

from kinetar import Placement, Side, animate
from kinetar.pipeline.live import LivePose
from kinetar.simulate import MARG, Standing, Tapping, Turning, simulate
from kinetar_server.recordings.batches import Batch
from tests.server.clients import TASK, Phone, Viewer, as_csv, payloads


@pytest.fixture
async def phone(anonymous, patient):
    connected = Phone(anonymous, patient.link, side="left")
    await connected.connect()
    return connected


def rotations_before_any_refit():
    pose = LivePose(TASK, [Placement.FOREARM], side=Side.LEFT)
    for batch in map(Batch.parse, payloads()):
        if pose.refit_is_due:
            return
        pose.push(Placement.FOREARM, batch.motion)
        yield pose.frames(limit=120).as_animation().rotations_xyzw


async def test_a_slow_viewer_skips_frames_while_another_gets_them_all(clinician, phone):
    quick, slow = [Viewer(await clinician.watch(phone.id)) for _ in range(2)]
    await quick.read()
    await slow.read()
    await phone.show(quick, 60)

    expected = np.vstack(list(rotations_before_any_refit())[:60])
    assert np.ptp(expected, axis=0).max() > 0.1
    np.testing.assert_allclose(np.vstack(quick.rotations)[: len(expected)], expected, atol=1e-6)
    assert all(earlier[1] == later[0] for earlier, later in pairwise(quick.spans))
    assert [text["type"] for text in quick.texts] == ["sender", "layout"]
    assert quick.texts[1]["side"] == "left"
    assert not np.vstack(quick.roots_m).size

    while len(slow.spans) < 30:
        await slow.read(answer=False)
    await slow.answer()
    await phone.store(70, start=60)
    await phone.store(80, start=70)
    await slow.read()
    assert slow.spans[:30] == quick.spans[:30]
    assert slow.spans[30][0] >= quick.spans[-1][1]


async def test_a_viewer_follows_the_sender_through_a_break_to_the_end(clinician, phone):
    viewer = Viewer(await clinician.watch(phone.id))
    await viewer.read()
    await phone.store(3)
    await phone.socket.close()
    await viewer.read_until({"type": "sender", "connected": False})
    await phone.connect()
    await viewer.read_until({"type": "sender", "connected": True})
    await phone.show(viewer, 20, start=3)
    assert all(earlier[1] == later[0] for earlier, later in pairwise(viewer.spans))
    await phone.finish()
    while await viewer.read(answer=False):
        pass
    presence = [text["connected"] for text in viewer.texts if text["type"] == "sender"]
    assert presence == [True, False, True, False]
    assert viewer.texts[-1] == {"type": "finished"}


async def test_a_standing_task_s_frames_end_with_the_position_of_the_pelvis(
    anonymous, clinician, patient
):
    pocket = simulate(Standing()).recording.sensors[Placement.POCKET]
    phone = Phone(anonymous, patient.link, task="gait", sensors=["pocket"])
    await phone.connect()
    viewer = Viewer(await clinician.watch(phone.id))
    await viewer.read()
    batch = Batch.pack(0, 0, pocket, slice(50))
    await phone.send([batch.payload])
    while not viewer.spans:
        await viewer.read()
    pose = LivePose("gait", [Placement.POCKET])
    pose.push(Placement.POCKET, batch.motion)
    expected = pose.frames(limit=120).as_animation()
    np.testing.assert_allclose(viewer.rotations[0], expected.rotations_xyzw, atol=1e-6)
    np.testing.assert_allclose(viewer.roots_m[0], expected.root_m, atol=1e-6)


async def test_a_late_viewer_is_told_that_it_is_over(clinician, phone):
    await phone.finish()
    assert [message.json() async for message in await clinician.watch(phone.id)] == [
        {"type": "sender", "connected": False},
        {"type": "finished"},
    ]


@pytest.mark.parametrize("message", ['{"type": "seen", "messages": 1}', "hello"])
async def test_a_viewer_that_talks_nonsense_is_refused(clinician, phone, message):
    socket = await clinician.watch(phone.id)
    await socket.send_str(message)
    assert [message.json() async for message in socket][-1]["code"] == "bad-message"


async def test_a_viewer_sees_the_fingers_that_a_camera_tracks(clinician, anonymous, patient):
    recording = simulate(Tapping(side=Side.LEFT), camera=True).recording
    phone = Phone(anonymous, patient.link, task="finger-tapping", sensors=["camera"], side=None)
    await phone.connect()
    viewer = Viewer(await clinician.watch(phone.id))
    await viewer.read()
    for number in range(16):
        rows = slice(5 * number, 5 * number + 5)
        await phone.send([Batch.pack(number, 0, recording.sensors["camera"], rows).payload])
        while len(viewer.spans) == number:
            assert await viewer.read(), viewer.texts

    assert (viewer.texts[1]["side"], viewer.texts[1]["measured"]) == ("left", ["camera"])
    live, replay = np.vstack(viewer.rotations), animate(recording, "finger-tapping")
    assert np.ptp(live[:, replay.joints.index("index1_L")], axis=0).max() > 0.1
    np.testing.assert_allclose(live, replay.rotations_xyzw[: len(live)], atol=1e-4)


async def test_sensors_named_with_the_tasks_side_are_stored_as_its_segments(
    anonymous, patient, clinician
):
    phone = Phone(anonymous, patient.link, side="left", sensors=["leftforearm", "rightforearm"])
    await phone.connect()
    await phone.store(3)
    streamed = await clinician.get(f"/recordings/{phone.id}")
    assert streamed["placements"] == ["forearm", "rightforearm"]

    sensors = simulate(Turning(side="left"), device=MARG, upper_arm=True).recording.sensors
    files = {f"left{place}": as_csv(sensor) for place, sensor in sensors.items()}
    _, uploaded = await clinician.upload(patient.code, files, side="left")
    assert uploaded["placements"] == ["forearm", "upperarm"]
    animation = await clinician.get(f"/recordings/{uploaded['id']}/animation")
    assert animation["aligned_by"] == "magnetometer"


def test_a_batch_gives_its_field_only_on_request():
    sensor = simulate(device=MARG).recording.sensors["forearm"]
    batch = Batch.pack(0, 0, sensor, slice(5))
    assert np.array_equal(batch.motion_and_field.mag_ut, sensor.mag_ut[:5])
    assert batch.motion_and_field._replace(mag_ut=()) == batch.motion
