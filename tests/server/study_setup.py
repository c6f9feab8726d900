"""Helpers that set up a study through the API."""

import json
from uuid import uuid4

from tests.support.history import TASK, days_ago, history_of
from tests.support.videos import FACE


async def consenting(server, admin, *scores) -> tuple[str, list[str]]:
    """Add a consenting patient with a recording per score, and return the code and the ids."""
    code = server.add_patient(f"P-{uuid4().hex[:12]}").code
    with history_of(server, code) as history:
        recordings = [
            history.add_recording(days_ago(9 - n), score) for n, score in enumerate(scores)
        ]
    await admin.do("PUT", f"/patients/{code}/consent", research=True)
    return code, recordings


class Study:
    @classmethod
    async def draft(cls, team, recordings=(), group="", task=TASK, **design) -> "Study":
        self = cls()
        self.team, self.id = team, (await team.do("POST", "/studies", title="T", task=task))["id"]
        self.path = f"/studies/{self.id}"
        await self.do("PUT", "/design", **(await self.get())["design"] | design)
        if recordings:
            await self.do("POST", "/entries", recordings=recordings, group=group)
        return self

    async def get(self, path=""):
        return await self.team.get(self.path + path)

    async def do(self, method, path="", **body):
        return await self.team.do(method, self.path + path, **body)

    async def invite(self, name="Rater") -> str:
        return (await self.do("POST", "/raters", name=name))["link"]

    async def attach(self, recording, content: bytes, **query):
        query = {"pixelate": json.dumps([FACE]), **query}
        path = f"{self.path}/entries/{recording}/video"
        return await self.team.request("PUT", path, data=content, params=query)


async def rate_all(rater, score_of) -> None:
    session = await rater.get("/sitting")
    while showing := session["current"]:
        path = f"/sitting/showings/{showing['position']}"
        session = await rater.do("PUT", path, score=score_of(showing))
