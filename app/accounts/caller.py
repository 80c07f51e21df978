"""Who is asking, and what their role allows."""

from dataclasses import dataclass
from typing import Literal

from app.errors import ForbiddenError, NotSignedInError
from app.i18n import Text, _

Role = Literal["viewer", "manager", "admin"]
ROLES: dict[Role, Text] = {"viewer": _("Viewer"), "manager": _("Manager"), "admin": _("Administrator")}


@dataclass(frozen=True)
class Caller:
    """A person, a token or, with no role, a stranger. `name` is what records of their actions keep."""

    name: str = ""
    role: Role | None = None
    user_id: int | None = None

    @property
    def signed_in(self) -> bool:
        return self.role is not None

    @property
    def may_write(self) -> bool:
        return self.role in ("manager", "admin")

    @property
    def is_admin(self) -> bool:
        return self.role == "admin"

    def require(self, role: Role) -> None:
        """Refuse a caller below `role`."""
        if self.role is None:
            raise NotSignedInError(_("Sign in, or send an API token, to do this."))
        order = list(ROLES)
        if order.index(self.role) < order.index(role):
            raise ForbiddenError(
                _("This needs the role “{needed}”, and yours is “{held}”.", needed=ROLES[role], held=ROLES[self.role])
            )


STRANGER = Caller()
SYSTEM = Caller("Cardume", "admin")
