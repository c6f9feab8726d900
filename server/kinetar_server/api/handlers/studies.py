"""Studies, for their teams."""

from collections.abc import AsyncIterator

from aiohttp import web

from kinetar_server.api import downloads
from kinetar_server.api.call import Call
from kinetar_server.jobs import media
from kinetar_server.models import studies as models
from kinetar_server.store.tables import EntryRow, StudyRow
from kinetar_server.studies import design, entries, raters, results, starting, views


async def list_studies(call: Call) -> models.StudyList:
    return await call.database.read(views.listed, call.user)


async def create_study(call: Call, body: models.NewStudy) -> models.StudySummary:
    criteria = design.site_criteria(call.service.settings.criteria, body.task)
    call.note(detail="a new study")
    return views.summary(await call.commit(design.create, body, criteria, call.user.user_id))


async def get_study(call: Call) -> models.Study:
    return await call.database.read(views.detail, (await study_of(call)).id)


async def change_design(call: Call, body: models.Design) -> None:
    await call.commit(design.change, (await study_of(call, "design")).id, body)


async def set_study_team(call: Call, body: models.StudyTeam) -> None:
    study = await study_of(call, f"team {', '.join(body.members)}")
    await call.commit(design.set_team, study.id, body.members)


async def delete_study(call: Call) -> None:
    await call.commit(design.remove, (await study_of(call)).id)
    await call.database.scrub()


async def add_entries(call: Call, body: models.Picks) -> None:
    study = await study_of(call, "added recordings")
    await call.commit(entries.add, study.id, body.recordings, body.group)


async def draw_entries(call: Call, body: models.NewDraw) -> None:
    await call.commit(entries.add_drawn, (await study_of(call, "drew recordings")).id, body)


async def change_entry(call: Call, body: models.EntryChange) -> None:
    entry = await entry_of(call, await study_of(call, "group"))
    await call.commit(entries.change, entry.id, group_name=body.group)


async def remove_entry(call: Call) -> None:
    entry = await entry_of(call, await study_of(call, "removed a recording"))
    await call.commit(entries.remove, entry.id)


async def invite_rater(call: Call, body: models.NewRater) -> models.RaterLink:
    study = await study_of(call, "invited a rater")
    return await call.commit(raters.invite, study.id, body.name, call.base_url)


async def replace_rater_link(call: Call) -> models.RaterLink:
    study, account = await study_of(call, "a rater's link"), call.request.match_info["name"]
    return await call.commit(raters.replace_link, study.id, account, call.base_url)


async def remove_rater(call: Call) -> None:
    study = await study_of(call, "removed a rater")
    await call.commit(raters.remove, study.id, call.request.match_info["name"])


async def start_study(call: Call) -> None:
    await call.commit(await starting.prepare(call.service, await study_of(call, "started")))


async def close_study(call: Call) -> None:
    await call.commit(design.close, (await study_of(call, "closed")).id)


async def get_study_figures(call: Call) -> models.StudyFigures:
    ratings = await call.database.read(results.ratings_of, await study_of(call))
    html = await call.service.request_worker.call(media.report_on, ratings, None)
    return models.StudyFigures(html=html)


async def get_study_report(call: Call) -> web.StreamResponse:
    study = await study_of(call, "report")

    async def chunks() -> AsyncIterator[bytes]:
        ratings = await call.database.read(results.ratings_of, study)
        html = await call.service.request_worker.call(media.report_on, ratings, study.title)
        yield html.encode()

    return await downloads.send(call, "report.html", "text/html; charset=utf-8", chunks())


async def study_of(call: Call, change: str = "") -> StudyRow:
    """The one in the path, if the caller may see it."""
    study = await call.database.read(design.find, call.path_id, design.visible_to(call.user))
    call.note(detail=f"study {study.uuid} {change}".strip())
    return study


async def entry_of(call: Call, study: StudyRow) -> EntryRow:
    entry, row = await call.database.read(entries.find, study.id, call.id_in_path("recording"))
    call.note(patient_id=row.patient_id, recording=row.uuid)
    return entry
