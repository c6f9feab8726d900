"""Fills a store through the API, so that every table has rows and every stored format occurs."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from uuid import uuid4

from kinetar import Sensor
from kinetar.simulate import Tapping, Trembling
from tests.release.recorder import scripts, signals
from tests.release.recorder.signals import TURNING
from tests.release.server import Client, run_kinetar, serve, wait_for

PATIENT = "SIM-01"
_PASSWORD = "simulated clinic, no secret"
_DAY = "2026-03-02"
_PUSHED_AT_NS = 1_772_439_300_000_000_123
_TEXT = "Simulated: Größe \U0001f590, 'single', \"double\""


def fill_store(data: Path, wear_model: Path) -> tuple[dict, list[str]]:
    """Make a store in `data`. Return its callers' credentials, and the requests that read it."""
    options = ("--role", "admin", "--password-stdin", "--data", data)
    run_kinetar("user", "add", "admin", *options, stdin=_PASSWORD)
    with serve(data, push_silence_s=1) as client:
        clinic = _Clinic(client, data)
        clinic.add_staff()
        clinic.add_patient_history()
        clinic.add_daily_wear()
        clinic.add_scorers(wear_model)
        clinic.add_study()
        clinic.list_requests()
    # The API gives no token that outlasts a year, and the tests must sign in with these for good.
    lasting = "expires_at = '2999' || substr(expires_at, 5)"
    _execute(data, f"UPDATE user_tokens SET {lasting} WHERE kind = 'api' OR reusable")
    return clinic.callers, clinic.requests


class _Clinic:
    def __init__(self, client: Client, data: Path) -> None:
        self.callers = {"admin": {"name": "admin", "password": _PASSWORD}}
        self.requests: list[str] = []
        self._client, self._data = client, data
        self._admin = client.sign_in(self.callers["admin"])
        self._turning: list[str] = []

    def add_staff(self) -> None:
        for role in ("clinician", "researcher", "rater"):
            link = self._admin.send("POST", "/users", name=role, role=role)["link"]
            user = self._client.sign_in({"token": _token(link)})
            token = user.send("POST", "/account/tokens", label=_TEXT)["token"]
            self.callers[role] = {"bearer": token}

    def add_patient_history(self) -> None:
        links = self._add_patient(PATIENT)
        self.callers["patient"] = {"bearer": (token := _token(links["link"]))}
        self.callers["sender"] = {"bearer": _token(self._add_patient("SIM-02")["link"])}
        path, clinician, phone = f"/patients/{PATIENT}", self._as("clinician"), self._as("patient")
        self._admin.send("PUT", f"{path}/clinicians", clinicians=["clinician"])
        clinician.send("PUT", f"{path}/review", as_of=clinician.get(path)["as_of"])
        steps = [{"task": TURNING, "side": side} for side in ("right", "left")]
        plan = {"steps": steps, "weekdays": [1, 4], "visits_per_day": 2, "show_scores": True}
        clinician.send("PUT", f"{path}/plan", **plan)
        clinician.send("POST", f"{path}/medication-changes", day=_DAY, description=_TEXT)
        phone.send("PUT", "/me/consent", research=True)

        # Six like scores and then a much worse one are marked as a change.
        for day, level in enumerate([0] * 6 + [2], start=10):
            at = f"2026-02-{day}T09:00:00+01:00"
            self._turning.append(self._stream(token, signals.turning(level), recorded_at=at))
        visit = str(uuid4())
        report = {"started_at": f"{_DAY}T09:10:00+01:00", "bad_moment": True, "finished": True}
        report |= {"medication": "off", "last_dose": "3-4h", "not_done": steps[1:]}
        phone.send("PUT", f"/me/visits/{visit}", **report)
        tremor = signals.simulated_sensor(Trembling(amplitude_cm=2, duration_s=10))
        self._stream(token, tremor, task="rest-tremor", visit=visit)
        self._stream(token, signals.turning(0), interrupted=True)
        tapping = signals.simulated_sensor(Tapping(), magnetometer=True)
        self._upload({"index": tapping}, task="finger-tapping", visit=visit)
        push = links["push_url"].partition("/api/v1")[2] + f"?task={TURNING}&side=right"
        message = signals.as_push_message(signals.turning(1), _PUSHED_AT_NS)
        self._client.send("POST", push, **message)

        rated = f"/recordings/{self._turning[-1]}"
        for score in (None, 3):
            clinician.send("POST", f"{rated}/ratings", score=score, note=_TEXT, machine_hidden=True)
        self._admin.send("PUT", f"{rated}/raters", raters=["rater"])
        clip = f"/clips/{self._as('rater').get('/clips')['items'][0]['id']}"
        self._as("rater").send("POST", f"{clip}/ratings", score=2)
        self.requests += [f"admin {rated}/ratings", f"admin {rated}/raters", f"rater {clip}"]
        self.requests.append(f"clinician {rated}/animation")

    def add_daily_wear(self) -> None:
        path, clinician = f"/patients/{PATIENT}", self._as("clinician")
        sensors = {"forearm": signals.daily_wear(50, 30, 1), "shin": signals.daily_wear(20, 30, 2)}
        self._upload(sensors, task="daily-wear")
        clinician.send("PUT", f"{path}/dose-times", day=_DAY, times=["08:00", "13:30"])
        for time, total, state in (("09:20", 41, "off"), ("11:00", 23, "on")):
            fields = {"day": _DAY, "time": time, "total": total, "state": state}
            clinician.send("POST", f"{path}/motor-totals", **fields)
        self.requests += [f"clinician {path}/{name}?day={_DAY}" for name in ("wear", "fluctuation")]

    def add_scorers(self, wear_model: Path) -> None:
        for number in range(10):
            token = _token(self._add_patient(code := f"SIM-{number + 10}")["link"])
            self._admin.send("PUT", f"/patients/{code}/consent", research=True)
            recording = self._stream(token, signals.turning(number % 3, seed=number))
            self._admin.send("POST", f"/recordings/{recording}/ratings", score=number % 3 + 1)
        researcher = self._as("researcher")
        trained = researcher.send("POST", "/scorers", task=TURNING, method="logistic")
        wait_for(lambda: researcher.get("/scorers")["items"][0]["state"] in ("ready", "failed"))
        content = wear_model.read_bytes()
        imported = researcher.upload("POST", "/scorer-files", content, "application/zip")
        for scorer in (trained, imported):
            researcher.send("PUT", f"/scorers/{scorer['id']}/activation")
            self.requests.append(f"researcher /scorers/{scorer['id']}/file")
        token = self.callers["patient"]["bearer"]
        self._stream(token, signals.turning(0), recorded_at="2026-03-03T09:00:00+01:00")

    def add_study(self) -> None:
        team = self._as("researcher")
        study = "/studies/" + team.send("POST", "/studies", title=_TEXT, task=TURNING)["id"]
        design = {"title": _TEXT, "media": ["avatar", "video"], "repeats": 0}
        team.send("PUT", f"{study}/design", **design, criteria=_TEXT, questions=[_TEXT])
        team.send("POST", f"{study}/entries", recordings=self._turning[:2], group="simulated")
        video = signals.grey_video(self._data.with_name("grey.mp4"))
        for recording in self._turning[:2]:
            path = f"{study}/entries/{recording}/video"
            team.upload("PUT", f"{path}?pixelate=%5B%5D", video, "video/mp4")
            self.requests.append(f"researcher {path}")
        links = [team.send("POST", f"{study}/raters", name=name)["link"] for name in "AB"]
        team.send("POST", f"{study}/start")

        # The first rater finishes. The second stops at an avatar, whose frozen replay is served.
        finisher, pauser = (self._client.sign_in({"token": _token(link)}) for link in links)
        while showing := finisher.get("/sitting")["current"]:
            finisher.send("PUT", f"/sitting/showings/{showing['position']}", score=1)
        finisher.send("PUT", "/sitting/questionnaire", answers=[4], comment=_TEXT)
        while (showing := pauser.get("/sitting")["current"])["medium"] != "avatar":
            pauser.send("PUT", f"/sitting/showings/{showing['position']}", score=None)
        self.callers["study-rater"] = {"token": _token(links[1])}
        replay = f"/sitting/showings/{showing['position']}/replay"
        self.requests += [f"researcher {study}", "study-rater /sitting", f"study-rater {replay}"]

    def list_requests(self) -> None:
        def settled() -> list[dict]:
            found = self._admin.get("/recordings")["items"]
            return found if all(each["state"] in ("analysed", "kept") for each in found) else []

        for recording in wait_for(settled):
            path = f"admin /recordings/{recording['id']}"
            samples = [f"{path}/samples?placement={each}" for each in recording["placements"]]
            self.requests += [path, *samples]
        path = f"clinician /patients/{PATIENT}"
        tasks = (TURNING, "rest-tremor", "finger-tapping")
        self.requests += [
            *(f"admin /{name}" for name in ("users", "patients", "recordings", "visits")),
            *(f"{caller} /session" for caller in ("admin", "clinician", "researcher", "rater")),
            *(f"{path}/course?task={task}" for task in tasks),
            *(path, "clinician /patient-codes", "rater /clips", "patient /me"),
            *("researcher /studies", "researcher /scorers"),
        ]

    def _as(self, caller: str) -> Client:
        return self._client.sign_in(self.callers[caller])

    def _add_patient(self, code: str) -> dict:
        links = self._admin.send("POST", "/patients", code=code)
        _execute(self._data, "UPDATE patients SET simulated = 1")  # The API cannot mark them.
        return links

    def _stream(
        self, token: str, sensor: Sensor, *, interrupted: bool = False, **fields: str
    ) -> str:
        hello, batches = scripts.hello(token, **fields), signals.as_batches(sensor, 128)
        end = scripts.end(batches, interrupted=interrupted)
        body = signals.as_posted_stream([hello, *batches, end])
        self._client.upload("POST", "/stream", body, "application/octet-stream")
        return json.loads(hello)["recording"]

    def _upload(self, sensors: dict[str, Sensor], **fields: str) -> None:
        fields |= {"patient": PATIENT, "side": "right", "recorded_at": f"{_DAY}T09:20:00+01:00"}
        parts = {f'name="{name}"': value for name, value in fields.items()}
        for name, sensor in sensors.items():
            parts[f'name="{name}"; filename="{name}.csv"'] = signals.as_csv(sensor).decode()
        body = "".join(
            f"--part\r\nContent-Disposition: form-data; {names}\r\n\r\n{content}\r\n"
            for names, content in parts.items()
        )
        form = f"{body}--part--\r\n".encode()
        self._admin.upload("POST", "/recordings", form, "multipart/form-data; boundary=part")


def _token(link: str) -> str:
    return link.rpartition("#")[2].rpartition("=")[2]


def _execute(data: Path, statement: str) -> None:
    with closing(sqlite3.connect(data / "kinetar.db", timeout=30)) as database, database:
        database.execute(statement)
