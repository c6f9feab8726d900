"""The stored formats of a study's replays."""

import base64
import json

import numpy as np
import pytest

from kinetar import Placement
from kinetar.simulate import MARG, Standing, simulate
from tests.server.clients import as_csv
from tests.server.stores import sql
from tests.server.study_setup import Study, consenting

REPLAY = "/sitting/showings/1/replay"
FORMAT_1 = {
    "animation": {
        "side": "left",
        "joints": ["pelvis"],
        "measured": ["forearm"],
        "shows_tremor": False,
        "frame_rate_hz": 60,
        "frames": 1,
        "rotations_xyzw": "AAAAAAAAAAAAAAAAAACAPw==",
        "angle_deg": "AAAAAA==",
    },
    "phases": [{"start_s": 0.0, "end_s": 1.0, "name": "rest"}],
    "gaps": [],
}
FORMAT_2 = FORMAT_1 | {
    "animation": FORMAT_1["animation"]
    | {
        "root_m": "AAAAAAAAgD8AAABA",
        "footprints": [
            {"start_s": 0, "end_s": 1, "side": "left", "x_m": 0.1, "z_m": 2, "heading_deg": 90}
        ],
        "assumptions": ["The arms were not measured."],
        "assumed_step_lengths": "all",
    }
}


async def start(server, team, new_browser, recordings, **options):
    """Start a study of two `recordings`, and return its rater and an SQL test for its rows."""
    study = await Study.draft(team, recordings, media=["avatar"], **options)
    rater = await new_browser(server.url).follow(await study.invite())
    await study.do("POST", "/start")
    return rater, "entry_id IN (SELECT entry_id FROM study_replays ORDER BY 1 DESC LIMIT 2)"


async def test_each_stored_format_is_served_whole_and_a_newer_one_is_refused(
    server, admin, signed_in, new_browser
):
    _, recordings = await consenting(server, admin, 1, 3)
    rater, own = await start(server, await signed_in("researcher"), new_browser, recordings)

    def store(number, document):
        values = f"format = {number}, document = '{json.dumps(document)}'"
        with server.open_database() as database:
            database.write_blocking(sql, f"UPDATE study_replays SET {values} WHERE {own}")

    for number, document in [(1, FORMAT_1), (2, FORMAT_2)]:
        store(number, document)
        assert await rater.get(REPLAY) == document
    store(3, FORMAT_2)
    assert "newer Kinetar" in await rater.refusal("GET", REPLAY)


@pytest.mark.slow
async def test_a_walk_is_frozen_with_its_path_and_footprints_and_without_its_events(
    server, admin, clinician, signed_in, new_browser
):
    code, _ = await consenting(server, admin)
    pocket = simulate(Standing(), device=MARG).recording.sensors[Placement.POCKET]
    files = [{"pocket": as_csv(pocket, slice(first, None))} for first in (0, 1)]
    ids = [(await clinician.upload(code, each, task="gait"))[1]["id"] for each in files]
    team = await signed_in("researcher")
    rater, own = await start(server, team, new_browser, ids, task="gait")
    replay = await rater.get(REPLAY)
    assert set(replay) == {"animation", "phases", "gaps"}
    animation = replay["animation"]
    assert animation in [await clinician.get(f"/recordings/{each}/animation") for each in ids]
    assert np.frombuffer(base64.b64decode(animation["root_m"]), "<f4")[2::3].max() > 3
    assert set(animation["footprints"][0]) == set(FORMAT_2["animation"]["footprints"][0])
    with server.open_database() as database:
        formats = database.read_blocking(sql, f"SELECT format FROM study_replays WHERE {own}")
    assert formats == [(2,), (2,)]
