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
    PUSHER = "pusher"
    """An app, which can be given only a URL. The path holds a token that opens nothing else."""
    PATIENT = "patient"
    USER = "user"
    CLINIC = "clinic"
    CLINIC_OR_OWNER = "clinic-or-owner"
    """A patient is admitted too, and finds only their own recordings."""

    @property
    def needs_caller(self) -> bool:
        return self not in (Access.PUBLIC, Access.SENDER)

    def admits(self, caller: Caller) -> bool:
        if isinstance(caller, PatientCaller):
            return self in (Access.PUSHER, Access.PATIENT, Access.CLINIC_OR_OWNER)
        if self in (Access.CLINIC, Access.CLINIC_OR_OWNER):
            return caller.role in (Role.ADMIN, Role.CLINICIAN)
        return self is Access.USER
