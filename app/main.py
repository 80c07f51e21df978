"""Assembles the web application from its subjects."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import Depends, FastAPI, Response
from fastapi.staticfiles import StaticFiles
from sqlalchemy import text

from app import __version__, subjects
from app.accounts.oidc import Provider
from app.accounts.settings import AccessSettings
from app.accounts.throttle import Guesses
from app.database import Database
from app.languages.middleware import Language
from app.operations import monitoring
from app.operations.pace import Pace
from app.operations.turns import Turns
from app.resources import STATIC
from app.settings import Settings
from app.web import problems, reference
from app.web.addresses import Prefixed
from app.web.dependencies import Db, guard_api, guard_pages
from app.web.etags import ETags
from app.web.gate import Gate
from app.web.headers import SafeHeaders
from app.web.idempotency import Idempotent
from worker.dispatch import dispatching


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
    app.state.guesses = Guesses(access.wrong_passwords)
    app.state.provider = Provider(access) if access.oidc_issuer else None
    # From the innermost outwards.
    app.add_middleware(Idempotent)
    app.add_middleware(ETags)
    app.add_middleware(Gate, limits=access)
    app.add_middleware(Pace)
    app.add_middleware(Turns)
    app.add_middleware(SafeHeaders)
    app.add_middleware(Language)
    monitoring.install(app)
    app.add_middleware(Prefixed, prefix=settings.prefix)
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
    for room in subjects.rooms("api"):
        app.include_router(room.router, prefix="/api/v1", dependencies=[Depends(guard_api)])
    for room in subjects.rooms("pages"):
        app.include_router(room.router, include_in_schema=False, dependencies=[Depends(guard_pages)])
    app.mount("/static", StaticFiles(directory=STATIC))
    return app
