"""Landmarks take the same way through the server as inertial samples."""

import io
import json
import struct
from zipfile import ZipFile

import numpy as np
import pytest

from kinetar import Recording, Sensor, assess, read
from kinetar.exports import plain_csv
from kinetar.recording import part_of
from tests.server.clients import Phone, raw_batch
from tests.server.study_setup import Study
from tests.support.landmarks import hand, landmark_csv
from tests.support.server import kinetar
from tests.support.waiting import wait_until

TASK = "finger-tapping"


def landmark_batches(frames=20):
    """Return `hand()` as batches, built from the protocol's specification."""
    return [
        struct.pack("<IBBH", number, 0, 8, len(time_s := hand().time_s[start : start + frames]))
        + time_s.astype("<f8").tobytes()
        + hand().landmarks[start : start + frames].astype("<f4").tobytes()
        for number, start in enumerate(range(0, len(hand()), frames))
    ]


async def exported_hand(browser, code):
    response = await browser.http.get(f"/api/v1/patients/{code}/export")
    with ZipFile(io.BytesIO(await response.read())) as archive:
        [name] = [name for name in archive.namelist() if "camera" in name]
        return read(archive.read(name))


async def test_a_resumed_stream_an_upload_and_the_relay_give_the_library_s_result(
    anonymous, admin, patient, tmp_path
):
    expected, batches = assess(Recording({"camera": hand()}), TASK), landmark_batches()
    phone = Phone(anonymous, patient.link, task=TASK, sensors=["camera"])
    await phone.connect()
    await phone.send(batches[:3])
    while (await phone.socket.receive_json())["next_batch"] < 3:
        pass
    await phone.socket.close()
    assert (await phone.connect())["next_batch"] == 3
    await phone.send(batches[3:])
    await phone.socket.send_json({"type": "end", "batches": len(batches)})
    streamed = (await phone.last_message())["assessment"]
    stored = await exported_hand(admin, patient.code)
    assert np.array_equal(stored.landmarks, hand().landmarks, equal_nan=True)

    _, uploaded = await admin.upload(patient.code, {"index": landmark_csv()}, task=TASK)
    assert (uploaded["placements"], uploaded["modality"]) == (["camera"], "camera")
    (file := tmp_path / "hand.csv").write_bytes(landmark_csv())
    relay = kinetar("relay", file, "--link", patient.link, "--task", TASK, "--speed", 99, "--json")
    assert expected.score is not None
    for result in (streamed, uploaded["assessment"], json.loads(relay.stdout)):
        assert result["score_continuous"] == expected.score_continuous


@pytest.mark.parametrize(
    ("sensor", "batch"), [("camera", raw_batch), ("index", lambda: landmark_batches()[0])]
)
async def test_a_batch_of_the_other_kind_is_refused(anonymous, patient, sensor, batch):
    phone = Phone(anonymous, patient.link, task=TASK, sensors=[sensor])
    await phone.connect()
    await phone.send([batch()])
    refusal = await phone.last_message()
    assert (refusal["code"], "does not suit" in refusal["message"]) == ("bad-batch", True)


@pytest.mark.sqlite
async def test_landmarks_are_backed_up_and_erased(server, admin, patient, tmp_path):
    own = Sensor(hand().time_s, landmarks=hand().landmarks + 0.01)  # No other test stores these.
    await admin.upload(patient.code, {"camera": b"".join(plain_csv(own))}, task=TASK)
    assert kinetar("backup", "--data", server.data, "-o", tmp_path / "b.zip").returncode == 0
    assert kinetar("restore", tmp_path / "b.zip", "--data", tmp_path / "copy").returncode == 0
    frame = own.landmarks[20, :2].tobytes()

    def holds_frame(folder):
        return any(frame in file.read_bytes() for file in folder.glob("*.*") if file.is_file())

    assert holds_frame(tmp_path / "copy")
    await admin.do("DELETE", f"/patients/{patient.code}")
    wait_until(lambda: not holds_frame(server.data))


async def test_a_study_freezes_the_replay_of_a_camera_recording(
    server, admin, patient, new_browser
):
    files = [
        {"camera": b"".join(plain_csv(sensor))}
        for sensor in (hand(), part_of(hand(), slice(9, None)))
    ]
    ids = [(await admin.upload(patient.code, file, task=TASK))[1]["id"] for file in files]
    await admin.do("PUT", f"/patients/{patient.code}/consent", research=True)
    study = await Study.draft(admin, ids, task=TASK, media=["avatar"])
    rater = await new_browser(server.url).follow(await study.invite())
    await study.do("POST", "/start")
    frozen = (await rater.get("/sitting/showings/1/replay"))["animation"]
    assert frozen["measured"] == ["camera"]
    assert frozen in [await admin.get(f"/recordings/{each}/animation") for each in ids]
