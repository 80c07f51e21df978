"""The pages of accounts."""

from fastapi import APIRouter

from app.accounts import entry_pages, own_pages, user_pages
from app.i18n import _
from app.web.slots import Link

router = APIRouter()
for part in (entry_pages, own_pages, user_pages):
    router.include_router(part.router)
NAVIGATION = [Link("/users", _("Access"), 80, "admin"), Link("/docs", _("API"), 95, "viewer")]
