"""Assembles the web application from its subjects."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from operator import attrgetter

from fastapi import Depends, FastAPI, Response
from sqlalchemy import text
from sqlalchemy.orm import Session

from app import __version__
from app.core.resources import STATIC
from app.platform.database import Database
from app.platform.settings import Settings
from app.subjects.admin.accounts.idempotency import IdempotencyKeys
from app.subjects.admin.accounts.middleware import AccessControl
from app.subjects.admin.accounts.oidc import Provider
from app.subjects.admin.accounts.settings import AccessSettings
from app.subjects.admin.accounts.throttle import PasswordThrottle, SharedCounts
from app.subjects.admin.languages.middleware import Language
from app.subjects.admin.operations import monitoring
from app.subjects.admin.reference import pages as reference
from app.subjects.installed import SUBJECTS
from app.subjects.records.overview import tabs
from app.subjects.records.runs import service as runs
from app.subjects.records.stocks import examples
from app.web import problems, rendering
from app.web.addresses import PathPrefix
from app.web.concurrency import ConcurrencyLimit, RequestQueue
from app.web.dependencies import Db, guard_api, guard_pages
from app.web.etags import ETags
from app.web.headers import SafeHeaders
from app.web.http_methods import HeadAsGet
from app.web.static import TypedStaticFiles
from worker.dispatch import broker_answers, dispatching


def load_examples(session: Session) -> None:
    """Add the examples that are missing. Each queues its first answer as a batch, and its studies behind all those."""
    for load in filter(None, (subject.demo for subject in SUBJECTS)):
        load(session)


def create_app(settings: Settings, database: Database, access: AccessSettings | None = None) -> FastAPI:
    """The pages and the API on a migrated database. Runs are dispatched while the application is being served."""

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        with dispatching(settings, database):
            yield

    app = FastAPI(
        title="Cardume",
        version=__version__,
        lifespan=lifespan,
        openapi_url=None,
        # Such a redirect would name the server behind the proxy.
        redirect_slashes=False,
    )
    access = access or AccessSettings.load()
    app.state.settings, app.state.database, app.state.access = settings, database, access
    shared = SharedCounts(settings) if settings.broker_url else None
    app.state.password_throttle = PasswordThrottle(access.wrong_passwords, shared)
    app.state.provider = Provider(access) if access.oidc_issuer else None
    app.state.tabs = sorted((tab for subject in SUBJECTS for tab in subject.tabs), key=attrgetter("order"))
    app.state.tabs_of = partial(tabs.offered, app.state.tabs)
    app.state.shown = examples.shown
    app.state.links = sorted((link for subject in SUBJECTS for link in subject.links), key=attrgetter("order"))
    app.state.slug_of_run = runs.slug_of
    app.state.broker_answers = lambda: broker_answers(settings)
    # From the innermost outwards.
    app.add_middleware(IdempotencyKeys)
    app.add_middleware(ETags)
    app.add_middleware(AccessControl, limits=access, shared=shared)
    app.add_middleware(RequestQueue)
    app.add_middleware(ConcurrencyLimit)
    app.add_middleware(SafeHeaders)
    app.add_middleware(Language)
    app.add_middleware(HeadAsGet)
    monitoring.install(app)
    app.add_middleware(PathPrefix, prefix=settings.prefix)
    problems.install(app)

    @app.get("/healthz", tags=["operations"])
    def health(db: Db) -> dict[str, str]:
        """Answers when the server can reach its database."""
        db.execute(text("SELECT 1"))
        return {"status": "ok", "version": __version__}

    @app.get("/static/plotly.min.js", include_in_schema=False)
    def plotly() -> Response:
        return reference.packaged("plotly", "package_data", "plotly.min.js")

    app.include_router(reference.router)
    for subject in SUBJECTS:
        if subject.api:
            app.include_router(subject.api, prefix="/api/v1", dependencies=[Depends(guard_api)])
        if subject.pages:
            app.include_router(subject.pages, include_in_schema=False, dependencies=[Depends(guard_pages)])
        rendering.add_templates(subject.folder)
    app.mount("/static", TypedStaticFiles(directory=STATIC))
    return app
