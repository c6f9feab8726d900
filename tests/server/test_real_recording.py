import json

import pytest

from tests.server.clients import TASK
from tests.support.server import kinetar


@pytest.mark.parametrize("name", ["pronation_forearm.csv.gz", "pronation_forearm_movella-dot.csv"])
async def test_file_upload_and_relay_agree_with_the_truth(shared_data, clinician, patient, name):
    file, options = shared_data / "arm" / name, ("--task", TASK, "--json")
    analysed = json.loads(kinetar("analyze", file, *options).stdout)
    relayed = json.loads(
        kinetar("relay", file, *options, "--link", patient.link, "--speed", 50).stdout
    )
    _, uploaded = await clinician.upload(patient.code, {"forearm": file.read_bytes()})

    assert analysed == relayed == {"file": str(file), **uploaded["assessment"]}
    assert analysed["measures"]["cycles"] == 5.5
    assert analysed["measures"]["amplitude_deg"] == pytest.approx(138, abs=5)
