"""Callers, and the rules that routes apply to them."""

from dataclasses import dataclass
from enum import StrEnum

from kinetar_server.vocabulary import Role


@dataclass(frozen=True)
class UserCaller:
    name: str
    role: Role


@dataclass(frozen=True)
class PatientCaller:
    patient_id: int


Caller = UserCaller | PatientCaller


class Access(StrEnum):
    PUBLIC = "public"
    SENDER = "sender"
    """Anyone may connect, since a browser's socket has no headers; the hello holds the token."""
    USER = "user"
    CLINIC = "clinic"
    CLINIC_OR_OWNER = "clinic-or-owner"
    """A patient is admitted too, and finds only their own recordings."""

    @property
    def needs_caller(self) -> bool:
        return self not in (Access.PUBLIC, Access.SENDER)

    def admits(self, caller: Caller) -> bool:
        if isinstance(caller, PatientCaller):
            return self is Access.CLINIC_OR_OWNER
        return self is Access.USER or caller.role in (Role.ADMIN, Role.CLINICIAN)
