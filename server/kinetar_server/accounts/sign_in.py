"""Password authentication, with rate limits against guessing."""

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

MAX_ATTEMPTS_PER_NAME = 10
MAX_ATTEMPTS_PER_ADDRESS = 50
LOCKOUT_S = 300
_MAX_CONCURRENT_HASHES = 2  # Each Argon2 hash takes 64 MiB of memory.

log = logging.getLogger(__name__)


class Throttle:
    """A limit on attempts per key. A count expires `LOCKOUT_S` after its last counted attempt.

    Args:
        max_attempts: The number of attempts after which a key is refused.
        clock_s: A monotonic clock, in seconds.
    """

    def __init__(self, max_attempts: int, clock_s: Callable[[], float] = time.monotonic) -> None:
        self._max_attempts = max_attempts
        self._clock_s = clock_s
        self._attempts: OrderedDict[Hashable, tuple[float, int]] = OrderedDict()

    def record_attempt(self, key: Hashable) -> None:
        """Count one attempt for `key`.

        Raises:
            ServiceError: With `rate-limited`, if the key has no attempts left.
        """
        now_s = self._clock_s()
        while self._attempts and next(iter(self._attempts.values()))[0] <= now_s:
            self._attempts.popitem(last=False)
        expires_s, attempts = self._attempts.get(key, (now_s, 0))
        if attempts >= self._max_attempts:
            wait_min = math.ceil((expires_s - now_s) / 60)
            raise ServiceError(
                ErrorCode.RATE_LIMITED, f"Too many wrong passwords: try again in {wait_min} min."
            )
        self._attempts[key] = (now_s + LOCKOUT_S, attempts + 1)
        self._attempts.move_to_end(key)

    def reset(self, key: Hashable) -> None:
        """Forget all attempts of `key`."""
        self._attempts.pop(key, None)

    def decrement(self, key: Hashable) -> None:
        """Take one attempt off the count of `key`."""
        if key in self._attempts:
            expires_s, attempts = self._attempts[key]
            self._attempts[key] = (expires_s, max(0, attempts - 1))


class PasswordAuthenticator:
    """A checker and hasher of passwords, which limits failed attempts and concurrent hashes.

    Args:
        database: The store that holds the users and the audit log.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._by_name = Throttle(MAX_ATTEMPTS_PER_NAME)
        self._by_address = Throttle(MAX_ATTEMPTS_PER_ADDRESS)
        self._hash_slots = asyncio.Semaphore(_MAX_CONCURRENT_HASHES)

    async def authenticate(self, name: str, password: str, address: str) -> UserRow:
        """Return the enabled user who has this name and password.

        Args:
            name: The user name, in any letter case.
            password: The password to check.
            address: The client's IP address, by which attempts are limited.

        Raises:
            ServiceError: With `unauthorized`, if the name or password is wrong or the user is
                disabled. With `rate-limited`, after too many failed attempts.
        """
        # With the address in the key, a stranger elsewhere cannot lock a user out.
        key = (name.lower(), address)
        self._by_name.record_attempt(key)
        self._by_address.record_attempt(address)
        user = await self._database.read(users.find, name)
        password_hash = user.password_hash if user and not user.disabled else None
        async with self._hash_slots:
            correct = await asyncio.to_thread(passwords.matches, password, password_hash)
        if user is None or not correct:
            # An unknown name is not logged, as it may be a password typed into the wrong field.
            log.warning("Failed sign-in as %s from %s", user.name if user else "(unknown)", address)
            if user:
                failure = audit.NewEntry(Action.FAILED_TO_SIGN_IN, user_id=user.id, detail=address)
                await self._database.write(audit.add, failure)
            raise ServiceError(ErrorCode.UNAUTHORIZED, "The name or password is wrong: try again.")
        self._by_name.reset(key)
        # Do not reset the address's count, or someone with one valid account could clear it between
        # guesses at other accounts.
        self._by_address.decrement(address)
        return user

    async def hash(self, password: str) -> str:
        """Return the hash of `password`, computed off the event loop.

        Raises:
            ServiceError: With `bad-request`, if the password is too short or too long.
        """
        async with self._hash_slots:
            return await asyncio.to_thread(passwords.hash_password, password)
