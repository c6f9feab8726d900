"""The kinds of caller, and the access rules that routes apply to them."""

from dataclasses import dataclass
from enum import StrEnum

from kinetar_server.accounts.enums import Role
from kinetar_server.audit.enums import Channel


@dataclass(frozen=True)
class UserCaller:
    """An authenticated member of staff.

    Attributes:
        user_id: The id of the user's row.
        name: The user name.
        role: The user's role.
        channel: How the user authenticated, such as by a session or an API token.
    """

    user_id: int
    name: str
    role: Role
    channel: Channel = Channel.SESSION


@dataclass(frozen=True)
class PatientCaller:
    """A patient, authenticated by the token in their link or push URL."""

    patient_id: int


Caller = UserCaller | PatientCaller


class Access(StrEnum):
    """Who may call a route. `patients/visibility.py` decides which patients they can see there."""

    PUBLIC = "public"
    SENDER = "sender"
    """Anyone may connect. A browser cannot set WebSocket headers, so `hello` carries the token."""
    PUSHER = "pusher"
    """A patient's app that accepts only a URL. The path holds a token that can only push."""
    MONITOR = "monitor"
    """The bearer of `KINETAR_METRICS_TOKEN`, which gives access to nothing else."""
    PATIENT = "patient"
    USER = "user"
    """Any user, by a session or an API token."""
    USER_IN_PERSON = "user-in-person"
    """Any user, by a session only. An API token could otherwise issue its own replacement."""
    ADMIN = "admin"
    ADMIN_IN_PERSON = "admin-in-person"
    """An admin, by a session only."""
    CLINIC = "clinic"
    """Admins and clinicians."""
    CLINIC_OR_OWNER = "clinic-or-owner"
    """Admins, clinicians, and the patient whose data it is."""
    READER = "reader"
    """Admins, clinicians and researchers."""
    READER_OR_OWNER = "reader-or-owner"
    """Admins, clinicians, researchers, and the patient whose data it is."""
    RESEARCH = "research"
    """Admins and researchers."""
    RATER = "rater"

    @property
    def needs_caller(self) -> bool:
        """Whether a user or patient must be identified before the handler runs."""
        return self not in (Access.PUBLIC, Access.SENDER, Access.MONITOR)

    @property
    def roles(self) -> frozenset[Role]:
        """The roles of the users whom the rule admits."""
        return frozenset(_ROLES_BY_ACCESS.get(self, ()))

    @property
    def admits_patients(self) -> bool:
        """Whether the rule admits a patient's token."""
        return self in (
            Access.PUSHER,
            Access.PATIENT,
            Access.CLINIC_OR_OWNER,
            Access.READER_OR_OWNER,
        )

    @property
    def admits_api_tokens(self) -> bool:
        """Whether a user may call with an API token instead of a session."""
        return bool(self.roles) and self not in (Access.USER_IN_PERSON, Access.ADMIN_IN_PERSON)

    def refusal(self, caller: Caller) -> str | None:
        """Return the message that tells `caller` why they are refused, or None if admitted."""
        if isinstance(caller, PatientCaller):
            return None if self.admits_patients else "A patient's link does not allow this."
        if caller.role not in self.roles:
            return "Your role does not allow this: ask an admin."
        if caller.channel is Channel.API_TOKEN and not self.admits_api_tokens:
            return "An API token does not allow this: sign in."
        return None


_CLINIC_ROLES = (Role.ADMIN, Role.CLINICIAN)
_ROLES_BY_ACCESS: dict[Access, tuple[Role, ...]] = {
    Access.USER: tuple(Role),
    Access.USER_IN_PERSON: tuple(Role),
    Access.ADMIN: (Role.ADMIN,),
    Access.ADMIN_IN_PERSON: (Role.ADMIN,),
    Access.CLINIC: _CLINIC_ROLES,
    Access.CLINIC_OR_OWNER: _CLINIC_ROLES,
    Access.READER: (*_CLINIC_ROLES, Role.RESEARCHER),
    Access.READER_OR_OWNER: (*_CLINIC_ROLES, Role.RESEARCHER),
    Access.RESEARCH: (Role.ADMIN, Role.RESEARCHER),
    Access.RATER: (Role.RATER,),
}

SESSION_COOKIE = "kinetar_session"
