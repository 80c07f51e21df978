"""Tables of users and of the secrets that identify them. Secrets are stored only as hashes."""

from datetime import datetime

from sqlalchemy import ForeignKey, String
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.caller import Role
from app.database import Base, now


class User(Base):
    __tablename__ = "users"

    id: Mapped[int] = mapped_column(primary_key=True)
    email: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    role: Mapped[Role] = mapped_column(String)
    password_hash: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)


class SignIn(Base):
    """A browser's session."""

    __tablename__ = "sign_ins"

    secret_hash: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), index=True)
    expires_at: Mapped[datetime]

    user: Mapped[User] = relationship(lazy="joined")


class Token(Base):
    """A program's key to the API."""

    __tablename__ = "tokens"

    id: Mapped[int] = mapped_column(primary_key=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    role: Mapped[Role] = mapped_column(String)
    created_at: Mapped[datetime] = mapped_column(default=now)


class SetupLink(Base):
    """A one-time link that creates the first administrator."""

    __tablename__ = "setup_links"

    secret_hash: Mapped[str] = mapped_column(primary_key=True)
