"""Who may use the server: users, their tokens, and their logins."""

import hashlib
import math
import secrets
import threading
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from configurator.duty.names import check_name
from configurator.errors import InputError, OptionError, quoted
from configurator.store import users
from configurator.store.connection import Database
from configurator.store.users import Access as Access
from configurator.store.users import User as User

if TYPE_CHECKING:
    from argon2 import PasswordHasher

ROLES = ("viewer", "engineer", "manager")
SESSION_SECONDS = 12 * 3600
NEEDS_EXTRA = "This needs the web extra: in the project's folder, run pip install '.[web]'."

_SECRET_BYTES = 32
_SHORTEST_PASSWORD, _LONGEST_PASSWORD = 8, 1024
#: The failures after which each further login must wait. An office shares one address.
_FREE_FAILURES = {"name": 5, "address": 30}
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 5, 300
_FAILURES_KEPT_SECONDS = 900
#: Each check of a password takes 64 MB.
_CHECKS_AT_ONCE = threading.BoundedSemaphore(2)


class TooManyAttempts(InputError):
    """Logins have failed so often that the next one must wait."""

    def __init__(self, seconds: int) -> None:
        super().__init__(f"Too many logins have failed. Try again in {seconds} s.")
        self.seconds = seconds


@dataclass(frozen=True)
class UserList:
    """The users by name, each with the number of their tokens."""

    users: tuple[tuple[User, int], ...]

    def to_json(self) -> dict[str, Any]:
        """Return the users as plain data."""
        return {"users": [user._asdict() | {"tokens": tokens} for user, tokens in self.users]}


class Users:
    """The calls of `Catalog.users`. Passwords, tokens and sessions are stored only as hashes."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, name: str, password: str, *, role: str) -> User:
        """Add a viewer, an engineer or a manager."""
        user = User(check_name(name, "user name"), role)
        if not user.name.isprintable():
            raise InputError(f"The user name {quoted(name)} has a character that cannot be typed.")
        if role not in ROLES:
            raise OptionError("role", f"{quoted(role)} is not one of {', '.join(ROLES)}.")
        if not _SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
            raise InputError(
                f"A password must have {_SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters."
            )
        users.add(self._database, user, _hasher().hash(_password_bytes(password)))
        return user

    def remove(self, name: str) -> None:
        """Remove a user. Their tokens and sessions end at once; their saved work stays."""
        users.remove(self._database, check_name(name, "user name"))

    def list(self) -> UserList:
        """Return all users."""
        return UserList(tuple(users.load_all(self._database)))

    def token(self, name: str) -> str:
        """Create and return a token for a user's programs. It cannot be shown again."""
        token = secrets.token_hex(_SECRET_BYTES)
        users.add_token(self._database, check_name(name, "user name"), _digest(token).hex())
        return token

    def access(self, *, token: str | None = None, session: str | None = None) -> Access:
        """Return the user of a token, or else of a session, and whether any users exist."""
        kind, secret = ("session", session) if token is None else ("token", token)
        return users.find_access(self._database, kind, None if secret is None else _digest(secret))

    def log_in(self, name: str, password: str, address: str) -> str | None:
        """Return a new session, or None for a wrong name or password. Both take equally long."""
        name = name.strip()
        # People type their password as the name, too, so not even that is stored.
        keys = [f"name:{_digest(name).hex()}", f"address:{_digest(address).hex()}"]
        if wait := users.count_attempt(self._database, keys, _FAILURES_KEPT_SECONDS, _wait_after):
            raise TooManyAttempts(math.ceil(wait))
        stored = users.password_hash(self._database, name) if name.isprintable() else None
        if not _password_matches(stored, password) or stored is None:
            return None
        session = secrets.token_hex(_SECRET_BYTES)
        digest = _digest(session).hex()
        if not users.add_session(self._database, name, stored, digest, SESSION_SECONDS):
            return None
        users.forgive_failures(self._database, *keys)
        return session

    def log_out(self, session: str) -> None:
        """End a session."""
        users.end_session(self._database, _digest(session).hex())


def _wait_after(key: str, failures: users.Failures) -> float:
    """Return the seconds to wait after the last failed login. They double with each failure."""
    beyond = failures.number - _FREE_FAILURES[key.partition(":")[0]]
    return 0 if beyond < 0 else min(_FIRST_WAIT_SECONDS << beyond, _LONGEST_WAIT_SECONDS)


def _digest(secret: str) -> bytes:
    """Hash a secret quickly, which is safe enough for 256 random bits."""
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def _password_bytes(password: str) -> bytes:
    """Encode a password in one form, however a keyboard composed its accents."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def _password_matches(stored: str | None, password: str) -> bool:
    hasher = _hasher()
    from argon2.exceptions import InvalidHashError, VerificationError

    with _CHECKS_AT_ONCE:
        if stored is None:
            hasher.hash(_password_bytes(password))
            return False
        try:
            return hasher.verify(stored, _password_bytes(password))
        except (VerificationError, InvalidHashError):
            return False


@cache
def _hasher() -> "PasswordHasher":
    try:
        from argon2 import PasswordHasher
    except ImportError:
        raise InputError(NEEDS_EXTRA) from None
    return PasswordHasher()
