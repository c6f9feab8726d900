"""A clinic trains a scorer on camera recordings, which then scores those alone."""

import pytest

from kinetar.exports import plain_csv
from kinetar.simulate import Tapping, simulate
from tests.server.scorers.test_scorers import scorer, trained
from tests.support.cohort import add_cohort
from tests.support.server import ServerProcess

TASK = "finger-tapping"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its own, since an active scorer would reach every other test."""
    with ServerProcess(tmp_path_factory.mktemp("camera-scorers") / "data") as process:
        add_cohort(process, camera=True)
        yield process
    assert "Traceback" not in process.output


async def test_a_camera_s_scorer_leaves_a_sensor_s_recordings_to_the_rules(admin):
    order = {"task": TASK, "method": "svr"}
    by_camera, by_sensor = await trained(admin, order | {"modality": "camera"}, order)
    assert (by_camera["card"]["placements"], by_sensor["state"]) == (["camera"], "failed")
    await admin.do("PUT", f"/scorers/{by_camera['id']}/activation")

    found = []
    for camera in (True, False):
        [(placement, sensor)] = simulate(Tapping(), camera=camera).recording.sensors.items()
        files = {placement.value: b"".join(plain_csv(sensor))}
        assessment = (await admin.upload("C-0", files, task=TASK, side="right"))[1]["assessment"]
        found.append((assessment["scorer"], assessment["score"], assessment["warnings"]))
    assert found == [(by_camera["card"]["name"], 2, []), ("rules", 0, [])]

    file = await (await admin.http.get(f"/api/v1/scorers/{by_camera['id']}/file")).read()
    imported = await (await admin.http.post("/api/v1/scorer-files", data=file)).json()
    assert (await scorer(admin, imported["id"]))["modality"] == "camera"
    refusal = await admin.refusal("POST", "/scorers", task="rest-tremor", modality="camera")
    assert "A camera does not record rest-tremor" in refusal
