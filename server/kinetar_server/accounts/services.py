"""The services that every route has, because every route checks its caller and may be audited."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass

from kinetar_server.accounts.hooks import UserHooks
from kinetar_server.accounts.revocations import Revocations
from kinetar_server.accounts.sign_in import PasswordAuthenticator
from kinetar_server.audit.enums import Action
from kinetar_server.core.http.context import CoreServices


@dataclass(frozen=True, kw_only=True)
class AccountServices(CoreServices):
    """The core's services, and those of accounts.

    Attributes:
        passwords: Checks and hashes passwords, at a limited rate.
        revocations: Closes sockets whose caller has lost access.
        user_hooks: The queries of higher features about users.
        after_commit: Awaited in order, with the audit action, once `Call.commit` has stored a
            change. They do work that cannot be part of the transaction, such as deleting files.
    """

    passwords: PasswordAuthenticator
    revocations: Revocations
    user_hooks: UserHooks
    after_commit: Sequence[Callable[[Action], Awaitable[None]]]
