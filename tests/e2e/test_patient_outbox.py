"""Recordings that wait in the phone's database: from an earlier release, and very large ones."""

import json
from uuid import uuid4

import numpy as np
import pytest
from numpy.testing import assert_allclose

from kinetar import Sensor
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.limits import MAX_UNACKNOWLEDGED_BYTES
from tests.e2e.recordings import TASK
from tests.e2e.test_patient_recording import WHOLE, recordings_of, samples_of
from tests.support.waiting import wait_until

# This is the database as version 1 of the page created it.
_STORE_IN_VERSION_1 = """([recording, batches]) => new Promise((resolve) => {
  const request = indexedDB.open("kinetar", 1);
  request.onupgradeneeded = ({ target: { result: db } }) => {
    db.createObjectStore("profiles", { keyPath: "home.patient" });
    db.createObjectStore("visits", { keyPath: "id" });
    db.createObjectStore("takes", { keyPath: "id" }).put(recording);
    const store = db.createObjectStore("batches");
    batches.forEach((hex, number) => {
      const bytes = Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16));
      store.put(bytes.buffer, [recording.id, number]);
    });
    db.createObjectStore("demonstrations");
  };
  request.onsuccess = () => resolve(request.result.close());
})"""


def leave_on_the_phone(phone, patient, sensor: Sensor) -> None:
    """Store `sensor` as a finished recording, as version 1 of the page did."""
    headers = {"Authorization": f"Bearer {patient.link.partition('#')[2]}"}
    recording = {
        "id": str(uuid4()),
        "patient": phone.request.get("/api/v1/me", headers=headers).json()["patient"],
        "visit": str(uuid4()),
        "step": {"task": TASK, "side": "right"},
        "placement": "hand",
        "recordedAt": "2026-03-02T09:15:00+01:00",
        "end": {"interrupted": False},
    }
    batches = [
        Batch.pack(number, 0, sensor, slice(start, start + 200)).payload.hex()
        for number, start in enumerate(range(0, len(sensor), 200))
    ]
    phone.route("/blank", lambda route: route.fulfill(content_type="text/html", body=""))
    phone.goto("/blank")
    phone.evaluate(_STORE_IN_VERSION_1, [recording, batches])


def test_a_recording_that_an_earlier_release_left_is_sent_whole(patient_page, page, patient):
    leave_on_the_phone(patient_page.page, patient, WHOLE)
    patient_page.page.goto(patient.link)
    [recording] = wait_until(lambda: [r for r in recordings_of(page, patient) if r["assessment"]])
    assert (recording["complete"], recording["score"]) == (True, 2)
    assert_allclose(samples_of(page, recording).gyro_rads, WHOLE.gyro_rads, atol=1e-5)
    wait_until(lambda: patient_page.stored("batches") == 0)


@pytest.mark.slow
def test_a_large_recording_never_exceeds_the_limit_on_unacknowledged_batches(
    patient_page, page, patient
):
    count = 3 * MAX_UNACKNOWLEDGED_BYTES // 32
    accel, gyro = np.random.default_rng(0).normal(0, 0.02, size=(2, count, 3))
    sensor = Sensor(np.arange(count) / 2000, accel_ms2=np.add(accel, 5.66), gyro_rads=gyro)
    leave_on_the_phone(patient_page.page, patient, sensor)
    sizes, unstored_bytes, stored = [], [], [0]

    def on_sent(message):
        if isinstance(message, bytes):
            sizes.append(len(message))
            unstored_bytes.append(sum(sizes[stored[-1] :]))

    def watch(socket):
        socket.on("framesent", on_sent)
        socket.on("framereceived", lambda text: stored.append(json.loads(text).get("next_batch")))

    patient_page.page.on("websocket", watch)
    patient_page.page.goto(patient.link)
    [recording] = wait_until(lambda: [r for r in recordings_of(page, patient) if r["assessment"]])
    assert max(unstored_bytes) <= MAX_UNACKNOWLEDGED_BYTES < sum(sizes)
    assert len(samples_of(page, recording)) == count
