"""Callers, and the rules that routes apply to them."""

from dataclasses import dataclass
from enum import StrEnum

from kinetar_server.accounts.enums import Role
from kinetar_server.audit.enums import Channel


@dataclass(frozen=True)
class UserCaller:
    user_id: int
    name: str
    role: Role
    channel: Channel = Channel.SESSION


@dataclass(frozen=True)
class PatientCaller:
    patient_id: int


Caller = UserCaller | PatientCaller


class Access(StrEnum):
    """Who may use a route. Which patients they find there is up to `patients/visibility.py`."""

    PUBLIC = "public"
    SENDER = "sender"
    """Anyone may connect, since a browser's socket has no headers; the hello holds the token."""
    PUSHER = "pusher"
    """An app, which can be given only a URL. The path holds a token that opens nothing else."""
    MONITOR = "monitor"
    """Whoever bears the token of the settings, which opens nothing else."""
    PATIENT = "patient"
    USER = "user"
    USER_IN_PERSON = "user-in-person"
    """No API token, which could otherwise make itself a successor."""
    ADMIN = "admin"
    ADMIN_IN_PERSON = "admin-in-person"
    CLINIC = "clinic"
    CLINIC_OR_OWNER = "clinic-or-owner"
    READER = "reader"
    """The clinic, and researchers."""
    READER_OR_OWNER = "reader-or-owner"
    RESEARCH = "research"
    RATER = "rater"

    @property
    def needs_caller(self) -> bool:
        return self not in (Access.PUBLIC, Access.SENDER, Access.MONITOR)

    @property
    def roles(self) -> frozenset[Role]:
        return frozenset(_ROLES.get(self, ()))

    @property
    def admits_patients(self) -> bool:
        return self in (
            Access.PUSHER,
            Access.PATIENT,
            Access.CLINIC_OR_OWNER,
            Access.READER_OR_OWNER,
        )

    @property
    def admits_api_tokens(self) -> bool:
        return bool(self.roles) and self not in (Access.USER_IN_PERSON, Access.ADMIN_IN_PERSON)

    def refusal(self, caller: Caller) -> str | None:
        if isinstance(caller, PatientCaller):
            return None if self.admits_patients else "A patient's link does not allow this."
        if caller.role not in self.roles:
            return "Your role does not allow this: ask an admin."
        if caller.channel is Channel.API_TOKEN and not self.admits_api_tokens:
            return "An API token does not allow this: sign in."
        return None


_CLINIC = (Role.ADMIN, Role.CLINICIAN)
_ROLES: dict[Access, tuple[Role, ...]] = {
    Access.USER: tuple(Role),
    Access.USER_IN_PERSON: tuple(Role),
    Access.ADMIN: (Role.ADMIN,),
    Access.ADMIN_IN_PERSON: (Role.ADMIN,),
    Access.CLINIC: _CLINIC,
    Access.CLINIC_OR_OWNER: _CLINIC,
    Access.READER: (*_CLINIC, Role.RESEARCHER),
    Access.READER_OR_OWNER: (*_CLINIC, Role.RESEARCHER),
    Access.RESEARCH: (Role.ADMIN, Role.RESEARCHER),
    Access.RATER: (Role.RATER,),
}

SESSION_COOKIE = "kinetar_session"
