"""The rules of accounts."""

import hashlib
import re
import secrets
from datetime import timedelta
from functools import cache

from pwdlib import PasswordHash
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.accounts.caller import STRANGER, Caller, Role
from app.accounts.models import SetupLink, SignIn, Token, User
from app.database import now
from app.errors import InputError, NotFoundError, NotSignedInError
from app.i18n import _

SIGN_IN_LASTS = timedelta(days=14)
MIN_PASSWORD = 10

_passwords = PasswordHash.recommended()


def new_secret() -> str:
    """256 random bits, so that a fast hash is enough to store them."""
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """The stored form of a secret."""
    return hashlib.sha256(secret.encode()).hexdigest()


def create_user(session: Session, *, email: str, name: str, password: str, role: Role) -> User:
    """Add a user."""
    email, name = email.strip().lower(), name.strip()
    faults = []
    if not name or not name.isprintable():
        faults.append(_("Enter a name."))
    if not re.fullmatch(r"[^@\s]+@[^@\s]+", email) or not email.isprintable():
        faults.append(_("“{email}” is not an email address.", email=email))
    elif session.scalar(select(User).where(User.email == email)):
        faults.append(_("“{email}” already has an account.", email=email))
    if len(password) < MIN_PASSWORD:
        faults.append(_("The password needs at least {n} characters.", n=MIN_PASSWORD))
    if faults:
        raise InputError(*faults)
    user = User(email=email, name=name, role=role, password_hash=_passwords.hash(password))
    session.add(user)
    session.flush()
    return user


def authenticate(session: Session, *, email: str, password: str) -> User:
    """The user with this password. An unknown address takes as long to refuse as a wrong password."""
    email = email.strip().lower()
    user = session.scalar(select(User).where(User.email == email)) if email.isprintable() else None
    if not _passwords.verify(password, (user and user.password_hash) or _decoy()) or user is None:
        raise InputError(_("The email address or the password is wrong."))
    return user


@cache
def _decoy() -> str:
    return _passwords.hash(new_secret())


def sign_in(session: Session, user: User) -> str:
    """Start a browser session, and give its cookie."""
    secret = new_secret()
    session.execute(delete(SignIn).where(SignIn.expires_at < now()))
    session.add(SignIn(secret_hash=digest(secret), user_id=user.id, expires_at=now() + SIGN_IN_LASTS))
    return secret


def sign_out(session: Session, cookie: str) -> None:
    """End a browser session."""
    session.execute(delete(SignIn).where(SignIn.secret_hash == digest(cookie)))


def caller_of_cookie(session: Session, cookie: str) -> Caller:
    """The signed-in user, or a stranger."""
    found = session.get(SignIn, digest(cookie))
    if found is None or found.expires_at < now():
        return STRANGER
    return Caller(found.user.name, found.user.role, found.user.id)


def create_token(session: Session, *, role: Role, name: str) -> str:
    """Make an API token. This is the only time that it can be seen."""
    secret = f"cardume_{new_secret()}"
    session.add(Token(secret_hash=digest(secret), name=name, role=role))
    return secret


def caller_of_token(session: Session, secret: str) -> Caller:
    """The holder of an API token."""
    token = session.scalar(select(Token).where(Token.secret_hash == digest(secret)))
    if token is None:
        raise NotSignedInError(_("The API token is not valid."))
    return Caller(token.name, token.role)


def has_administrator(session: Session) -> bool:
    """Whether anyone can administer this installation."""
    return session.scalar(select(User.id).where(User.role == "admin").limit(1)) is not None


def create_setup_link(session: Session) -> str | None:
    """The secret of a link that creates the first administrator, while there is none."""
    if has_administrator(session):
        return None
    secret = new_secret()
    session.add(SetupLink(secret_hash=digest(secret)))
    return secret


def check_setup_link(session: Session, secret: str) -> None:
    """Refuse a link that is unknown or spent."""
    if has_administrator(session) or session.get(SetupLink, digest(secret)) is None:
        raise _spent()


def create_first_administrator(session: Session, secret: str, *, email: str, name: str, password: str) -> User:
    """Spend the setup link. Deleting the links is what stops two people from both using one."""
    check_setup_link(session, secret)
    if digest(secret) not in session.scalars(delete(SetupLink).returning(SetupLink.secret_hash)).all():
        raise _spent()
    return create_user(session, email=email, name=name, password=password, role="admin")


def _spent() -> NotFoundError:
    return NotFoundError(_("This link is not valid, or has been used. Sign in instead."))
