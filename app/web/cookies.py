"""The session cookie, and the CSRF token that is derived from it.

Strangers get a cookie too, which names no session, so that the sign-in form is protected like any other.
"""

import hmac

from fastapi import Request, Response

from app.accounts.service import SIGN_IN_LASTS, digest, new_secret
from app.errors import ForbiddenError
from app.i18n import _

SESSION = "cardume_session"


def set_session(request: Request, response: Response, secret: str) -> None:
    """Give the browser its session cookie."""
    settings = request.app.state.settings
    response.set_cookie(
        SESSION,
        secret,
        max_age=int(SIGN_IN_LASTS.total_seconds()),
        path=settings.prefix or "/",
        httponly=True,
        samesite="lax",
        secure=(settings.public_url or request.url.scheme).startswith("https"),
    )


def csrf_token(request: Request) -> str:
    """The token for this browser's forms. For a browser with no cookie, `request.state.new_cookie` holds one to set."""
    secret = request.cookies.get(SESSION) or getattr(request.state, "new_cookie", None)
    if not secret:
        secret = request.state.new_cookie = new_secret()
    return digest(f"csrf:{secret}")


async def check_csrf(request: Request) -> None:
    """Refuse a write that another site could have made the browser send."""
    if (
        request.method in ("GET", "HEAD", "OPTIONS")
        or request.headers.get("authorization", "")[:7].lower() == "bearer "
    ):
        return
    sent = request.headers.get("x-csrf-token")
    if sent is None and "form" in request.headers.get("content-type", ""):
        sent = str((await request.form()).get("csrf_token", ""))
    if not hmac.compare_digest((sent or "").encode(), csrf_token(request).encode()):
        raise ForbiddenError(_("This form has expired, or came from another site. Reload the page and try again."))
