"""How fast the clinic's pages are answered, over HTTP, by a real server with a full store."""

import statistics
import time
from contextlib import closing

import aiohttp
import pytest

from kinetar_server.core.db.database import Database
from tests.bench.population import populate
from tests.support.server import ServerProcess

TARGET_MS = 200
DEMO_TARGET_S = 20
ROUNDS = 40

# 1,000 patients and 100,000 recordings, one of the patients with three years of them.
RECORDINGS = {"LONG": 2098} | {f"P-{number:03}": 98 for number in range(999)}


def patient_page(code):
    return [
        f"/patients/{code}",
        f"/patients/{code}/course?days=91",
        f"/recordings?patient={code}&unrated=true&limit=1",
    ]


# These are all the requests that a page makes when it opens.
BESIDE_THE_LIST = ["/recordings?state=receiving", "/recordings?unrated=true&limit=1"]
PAGES = {
    "The list": ["/patients", *BESIDE_THE_LIST],
    "The list's last page": ["/patients?cursor=975", *BESIDE_THE_LIST],
    "A search": ["/patients?search=p-1"],
    "A patient": patient_page("P-500"),
    "A patient of three years": patient_page("LONG"),
    "Their visits": ["/patients/LONG", "/visits?patient=LONG"],
    "All recordings": ["/recordings", "/patient-codes", *BESIDE_THE_LIST],
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    data = tmp_path_factory.mktemp("bench") / "data"
    with closing(Database(data)) as database:
        database.write_blocking(populate, RECORDINGS)
    with ServerProcess(data) as server:
        yield server


async def time_ms(client, paths):
    started_s = time.perf_counter()
    for path in paths:
        async with client.get(f"/api/v1{path}") as reply:
            await reply.read()
    return 1000 * (time.perf_counter() - started_s)


@pytest.mark.parametrize("role", ["admin", "clinician"])
async def test_pages(server, role):
    jar = aiohttp.CookieJar(unsafe=True)  # Otherwise it drops cookies from an IP address.
    async with aiohttp.ClientSession(server.url, cookie_jar=jar, raise_for_status=True) as client:
        token = server.new_sign_in_link(role).rpartition("=")[2]
        await client.post("/api/v1/session/link", json={"token": token})
        assert (await (await client.get("/api/v1/patients")).json())["total"] == 1000
        missed = []
        print(f"\nAs {role}: median and 95th percentile of {ROUNDS}, in ms")
        for page, paths in PAGES.items():
            times_ms = [await time_ms(client, paths) for _ in range(ROUNDS)]
            slow_ms = statistics.quantiles(times_ms, n=20, method="inclusive")[-1]
            print(f"{page:28}{statistics.median(times_ms):6.0f}{slow_ms:6.0f}")
            missed += [page] * (slow_ms > TARGET_MS)
    assert missed == []


def test_the_demo_s_first_start(tmp_path):
    started_s = time.perf_counter()
    with ServerProcess(tmp_path / "data", "demo") as demo:
        assert demo.printed_link
        taken_s = time.perf_counter() - started_s
    print(f"\nThe demo prints its link after {taken_s:.1f} s")
    assert taken_s <= DEMO_TARGET_S
