"""Actions in words. One that is not listed is shown by its name."""

from app.i18n import Text, _

TITLES: dict[str, Text] = {
    "stock.created": _("Stock added"),
    "stock.changed": _("Stock edited"),
    "stock.published": _("Stock made public"),
    "stock.unpublished": _("Stock made private"),
    "upload.received": _("Data uploaded"),
    "upload.confirmed": _("Upload confirmed"),
    "data.restored": _("Earlier data restored"),
    "run.started": _("Run started"),
    "run.succeeded": _("Run finished"),
    "run.failed": _("Run failed"),
    "run.cancelled": _("Run cancelled"),
    "tac.adopted": _("TAC adopted"),
    "strategy_plan.changed": _("Strategy plan changed"),
    "user.created": _("User added"),
    "user.changed": _("User changed"),
    "user.disabled": _("User disabled"),
    "user.enabled": _("User enabled"),
    "user.link_issued": _("Password link made"),
    "user.password_set": _("Password chosen"),
    "user.linked": _("Single sign-on linked"),
    "user.signed_in": _("Signed in"),
    "user.sign_in_failed": _("Wrong password"),
    "token.created": _("Token made"),
    "token.revoked": _("Token revoked"),
}
