"""Checks passwords, no faster than is safe."""

import asyncio
import logging
import math
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable

from kinetar_server.accounts import passwords, users
from kinetar_server.accounts.tables import UserRow
from kinetar_server.audit import queries as audit
from kinetar_server.audit.enums import Action
from kinetar_server.core.db.database import Database
from kinetar_server.core.errors import ErrorCode, ServiceError

MAX_TRIES = 10
MAX_TRIES_PER_ADDRESS = 50
PAUSE_S = 300
_CONCURRENT_CHECKS = 2  # Each takes 64 MiB.

log = logging.getLogger(__name__)


class Throttle:
    """Refuses a key after so many tries, until `PAUSE_S` have passed since the last of them."""

    def __init__(self, max_tries: int, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._max_tries = max_tries
        self._clock_s = clock_s
        self._tries: OrderedDict[Hashable, tuple[float, int]] = OrderedDict()

    def count(self, key: Hashable) -> None:
        now_s = self._clock_s()
        while self._tries and next(iter(self._tries.values()))[0] <= now_s:
            self._tries.popitem(last=False)
        until_s, tries = self._tries.get(key, (now_s, 0))
        if tries >= self._max_tries:
            wait_min = math.ceil((until_s - now_s) / 60)
            raise ServiceError(
                ErrorCode.RATE_LIMITED, f"Too many wrong passwords: try again in {wait_min} min."
            )
        self._tries[key] = (now_s + PAUSE_S, tries + 1)
        self._tries.move_to_end(key)

    def forgive(self, key: Hashable) -> None:
        self._tries.pop(key, None)

    def take_back_one(self, key: Hashable) -> None:
        if key in self._tries:
            until_s, tries = self._tries[key]
            self._tries[key] = (until_s, max(0, tries - 1))


class PasswordAuthenticator:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._by_name = Throttle(MAX_TRIES)
        self._by_address = Throttle(MAX_TRIES_PER_ADDRESS)
        self._checks = asyncio.Semaphore(_CONCURRENT_CHECKS)

    async def authenticate(self, name: str, password: str, address: str) -> UserRow:
        # With the address in the key, a stranger elsewhere cannot lock a user out.
        key = (name.lower(), address)
        self._by_name.count(key)
        self._by_address.count(address)
        user = await self._database.read(users.find, name)
        password_hash = user.password_hash if user and not user.disabled else None
        async with self._checks:
            correct = await asyncio.to_thread(passwords.matches, password, password_hash)
        if user is None or not correct:
            # An unknown name may be a password typed into the wrong field.
            log.warning("Failed sign-in as %s from %s", user.name if user else "(unknown)", address)
            if user:
                failure = audit.NewEntry(Action.FAILED_TO_SIGN_IN, user_id=user.id, detail=address)
                await self._database.write(audit.add, failure)
            raise ServiceError(ErrorCode.UNAUTHORIZED, "The name or password is wrong: try again.")
        self._by_name.forgive(key)
        self._by_address.take_back_one(address)  # One good account must not clear the count.
        return user

    async def hash(self, password: str) -> str:
        async with self._checks:
            return await asyncio.to_thread(passwords.hash_password, password)
