"""The links that lead into the demo, and the check that keeps the demo out of a real store."""

from contextlib import closing
from pathlib import Path

from sqlmodel import Session

from kinetar.tasks import TASKS
from kinetar_server.accounts import user_tokens, users
from kinetar_server.accounts.enums import Role
from kinetar_server.api.server import Server
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError
from kinetar_server.demo import history
from kinetar_server.patients import links
from kinetar_server.patients import queries as patients

USER = "demo"
_VISITOR_CODE = "YOU"


def require_demo_store(directory: Path) -> None:
    """Check that the data `directory` is empty or belongs to the demo.

    The demo would add simulated patients to a real store, and hand out an admin's sign-in link.

    Raises:
        ServiceError: If the store holds real users or patients.
    """
    with closing(Database(directory)) as database:
        if database.write_blocking(_is_real):
            raise ServiceError(
                ErrorCode.CONFLICT,
                f"{directory} holds real users or patients: give the demo a directory of its own.",
            )


async def sign_in_link(server: Server) -> str:
    """Return a single-use link that signs in to `server` as the demo's admin."""
    return await server.service.database.write(_issue_sign_in_link, server.url)


async def visitor_link(server: Server) -> str:
    """Return a patient's link to `server`, with which a visitor can try the patient's page.

    Links from earlier starts of the demo keep working.
    """
    return await server.service.database.write(_issue_visitor_link, server.url)


def _issue_visitor_link(session: Session, base_url: str) -> str:
    visitor = patients.find(session, _VISITOR_CODE)
    if visitor is None:
        visitor = patients.add(session, _VISITOR_CODE)
        seated = (task.name for task in TASKS.values() if task.phone and not task.standing)
        steps = patients.steps_for_tasks(seated)
        plan = patients.DEFAULT_PLAN.model_copy(update={"show_scores": True, "steps": steps})
        patients.set_plan(session, visitor.id, plan)
    return links.issue(session, visitor, base_url).link


def _is_real(session: Session) -> bool:
    in_use = users.any_exist(session) or patients.any_exist(session, simulated=False)
    return in_use and not users.find(session, history.CLINICIAN)


def _issue_sign_in_link(session: Session, base_url: str) -> str:
    user = users.find(session, USER) or users.add(session, USER, Role.ADMIN, None)
    user.role, user.disabled = Role.ADMIN, False
    return user_tokens.issue_link(session, user, base_url)
