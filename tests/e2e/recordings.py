"""Gets simulated recordings into the server, as a file or as a stream."""

import io
import json
from typing import Self
from uuid import uuid4

import numpy as np
from playwright.sync_api import Page
from websockets.sync.client import connect

from kinetar import Placement, Sensor
from kinetar.simulate import Simulation
from kinetar_server.patients.schemas import PatientLinks
from kinetar_server.recordings.batches import Batch
from kinetar_server.streaming.schemas import STREAM_PATH

TASK = "pronation-supination"


def forearm(simulation: Simulation) -> Sensor:
    return simulation.recording.sensors[Placement.FOREARM]


def true_tilt_deg(simulation: Simulation) -> np.ndarray:
    """Return the tilt at each sample: 0 with the palm down and 180 with the palm up."""
    back_of_hand = simulation.segments[Placement.FOREARM].apply([0, 0, 1])
    return np.degrees(np.arccos(back_of_hand[:, 2]))


def as_file(sensor: Sensor, rows=slice(None), *, gyroscope: bool = True) -> dict:
    """Return `sensor` in the plain format, as a file payload for Playwright."""
    header, columns = "t,ax,ay,az", [sensor.time_s, sensor.accel_ms2]
    if gyroscope:
        header, columns = f"{header},gx,gy,gz", [*columns, sensor.gyro_rads]
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(columns)[rows], delimiter=",", header=header, comments="")
    return {"name": "simulated.csv", "mimeType": "text/csv", "buffer": text.getvalue()}


def upload(page: Page, patient: PatientLinks, file: dict, **fields: str) -> dict:
    form = {"patient": patient.code, "task": TASK, "forearm": file, **fields}
    reply = page.request.post("/api/v1/recordings", multipart=form)
    assert reply.ok, reply.text()
    return reply.json()


class Phone:
    """A sender that sends only on request, so that a test always knows the newest frame."""

    def __init__(self, patient: PatientLinks, sensor: Sensor, **hello: object) -> None:
        self.id = str(uuid4())
        self._hello = {"task": TASK, "side": "right", "sensors": ["forearm"]} | hello
        self._base_url, _, self._token = patient.link.partition("/p#")
        self._sensor = sensor
        self._batches = self._samples = 0

    def __enter__(self) -> Self:
        url = self._base_url.replace("http", "ws", 1) + STREAM_PATH
        self._socket = connect(url, proxy=None).__enter__()
        hello = {"version": 1, "token": self._token, "recording": self.id}
        self._ask("ready", type="hello", **hello, **self._hello)
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.close()

    def send_until(self, sample: int) -> None:
        batch = Batch.pack(self._batches, 0, self._sensor, slice(self._samples, sample))
        self._socket.send(batch.payload)
        self._await("stored")
        self._batches, self._samples = self._batches + 1, sample

    def finish(self) -> None:
        self.send_until(len(self._sensor))
        self._ask("assessed", type="end", batches=self._batches)

    def _ask(self, answer: str, **message: object) -> None:
        self._socket.send(json.dumps(message))
        self._await(answer)

    def _await(self, answer: str) -> None:
        message = json.loads(self._socket.recv())
        assert message["type"] == answer, message
