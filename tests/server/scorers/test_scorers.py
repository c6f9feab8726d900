import asyncio
import json
from itertools import count

import numpy as np
import pytest

from kinetar import Scorer
from kinetar.exports import plain_csv
from kinetar.learning.core.examples import Example
from tests.server.clients import TASK
from tests.server.stores import sql
from tests.support.cohort import add_cohort
from tests.support.examples import simulated_recording
from tests.support.server import ServerProcess, kinetar


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its own, since an active scorer would reach every other test."""
    with ServerProcess(tmp_path_factory.mktemp("scorers") / "data") as process:
        process.recordings = add_cohort(process)
        yield process
    assert "Traceback" not in process.output


async def scorer(user, key: str) -> dict:
    return next(each for each in (await user.get("/scorers"))["items"] if each["id"] == key)


async def trained(user, *orders: dict) -> list[dict]:
    keys = [(await user.do("POST", "/scorers", **{"task": TASK} | order))["id"] for order in orders]
    while True:
        found = [await scorer(user, key) for key in keys]
        if all(each["state"] in ("ready", "failed") for each in found):
            return found
        await asyncio.sleep(0.1)


_UPLOAD_NUMBERS = count()


async def fresh(admin, level: int) -> dict:
    [sensor] = simulated_recording(level, 5 + level)[0].sensors.values()
    header, *rows = b"".join(plain_csv(sensor)).splitlines(keepends=True)
    # Each file is shorter than the one before, because a repeated upload is not stored again.
    file = b"".join([header, *rows[: len(rows) - next(_UPLOAD_NUMBERS)]])
    _, recording = await admin.upload("C-0", {"forearm": file}, side="right")
    return recording


@pytest.mark.slow
async def test_ratings_become_a_scorer_that_scores_new_recordings_until_it_is_rolled_back(
    server, admin, signed_in
):
    researcher = await signed_in("researcher")
    first, second, personal, refused = await trained(
        researcher,
        {"method": "svr"},
        {"method": "logistic"},
        {"method": "svm", "rater": "lenient", "selection": "kruskal-wallis"},
        {"task": "rest-tremor"},
    )
    assert (refused["state"], "needs 10: add 10 more" in refused["stage"]) == ("failed", True)
    card, evaluation = second["card"], second["card"]["evaluation"]
    assert (card["medium"], card["recordings"], evaluation["rules"]["n"]) == ("avatar", 12, 12)
    assert evaluation["raters"]["rater_against_rater"]["mae"] == pytest.approx(2 / 3)

    before = await fresh(admin, 0)
    for each in (first, second, personal):
        await researcher.do("PUT", f"/scorers/{each['id']}/activation")
    during = await fresh(admin, 0)
    assert (before["score"], during["score"]) == (0, 2)
    [own] = (await admin.get(f"/recordings/{during['id']}/opinions"))["personal"]
    assert (own["rater"], own["score"]) == ("lenient", 1)
    assert "roll it back" in await researcher.refusal("DELETE", f"/scorers/{second['id']}")
    for each in (second, first):
        await researcher.do("DELETE", f"/scorers/{each['id']}/activation")
        await fresh(admin, 0)
    course = await admin.get("/patients/C-0/course")
    names = [point["scorer"] for point in course["points"]]
    assert all(f"{name}: " in course["validation"] for name in names)
    assert names == ["rules", "rules", card["name"], first["card"]["name"], "rules"]

    with server.open_database() as database:
        database.write_blocking(
            sql, "UPDATE scorer_files SET content = substr(content, 9) WHERE scorer_id = 1"
        )
    await researcher.do("PUT", f"/scorers/{first['id']}/activation")
    spared = (await fresh(admin, 0))["assessment"]
    assert (spared["scorer"], spared["warnings"][-1]["code"]) == ("rules", "scorer-unused")
    await researcher.do("DELETE", f"/scorers/{first['id']}/activation")


@pytest.mark.slow
async def test_neighbours_are_those_one_may_see_and_a_withdrawal_reaches_the_model(
    server, admin, clinician
):
    [latent] = await trained(admin, {"method": "latent-knn"})
    assert len(latent["card"]["features"]) <= 20

    async def model(key):
        return Scorer.unpack(await (await admin.http.get(f"/api/v1/scorers/{key}/file")).read())

    takes = [Example(measures=simulated_recording(n % 3, n)[1].measures) for n in range(12)]
    places = (await model(latent["id"])).learner.encode(takes)
    order = np.linalg.norm(places - places[0], axis=1).argsort()[1:]
    path = f"/recordings/{server.recordings[0]}/opinions"
    for user, seen in ((admin, order), (clinician, order[order < 6])):
        nearest = [each["patient"] for each in (await user.get(path))["neighbours"]]
        assert nearest == [f"C-{n}" for n in seen[:4]]

    await admin.do("PUT", "/patients/C-11/consent", research=False)
    after = await scorer(admin, latent["id"])
    assert (after["needs_retraining"], after["card"]["name"] != latent["card"]["name"]) == (
        True,
        True,
    )
    space = (await model(latent["id"])).learner.core
    assert (space.owners >= 0).sum() == 11
    assert "train anew" in await admin.refusal("PUT", f"/scorers/{latent['id']}/activation")

    for rater in (admin, clinician):
        await rater.do("POST", f"/recordings/{server.recordings[0]}/ratings", score=0)
    [again] = await trained(admin, {"method": "latent-knn", "relabel": latent["id"]})
    relabelled = (await model(again["id"])).learner.core
    assert (0 in relabelled.labels, (relabelled.encoder == space.encoder).all()) == (True, True)
    assert (again["card"]["subjects"], again["needs_retraining"]) == (11, True)


@pytest.mark.slow
async def test_the_command_line_trains_from_the_store_and_a_file_can_be_imported(server, admin):
    command = ("train", "--data", server.data, "--task", TASK, "--method", "logistic", "--json")
    card = json.loads(kinetar(*command).stdout)
    [newest, *_] = (await admin.get("/scorers"))["items"]
    assert (newest["card"], newest["active"]) == (card, False)
    content = await (await admin.http.get(f"/api/v1/scorers/{newest['id']}/file")).read()
    assert (await admin.request("POST", "/scorer-files", data=content))[1]["card"] == card
    status, problem = await admin.request("POST", "/scorer-files", data=content[:-9])
    assert (status, "damaged" in problem["message"]) == (422, True)


@pytest.mark.slow
async def test_deleting_cancels_a_training_and_the_next_one_runs(admin):
    doomed = await admin.do("POST", "/scorers", task=TASK)
    while (await scorer(admin, doomed["id"]))["progress"] == 0:  # noqa: ASYNC110
        await asyncio.sleep(0.05)
    await admin.do("DELETE", f"/scorers/{doomed['id']}")
    [following] = await trained(admin, {"method": "logistic"})
    assert following["state"] == "ready"
