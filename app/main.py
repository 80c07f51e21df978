"""Assembles the web application from its subjects."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path

from fastapi import Depends, FastAPI, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from sqlalchemy import text

from app import __version__, subjects
from app.database import Database
from app.languages.middleware import Language
from app.operations import monitoring
from app.resources import STATIC
from app.settings import Settings
from app.web import problems
from app.web.dependencies import Db, guard_api, guard_pages
from app.web.headers import SafeHeaders
from worker.dispatch import dispatching


def create_app(settings: Settings, database: Database) -> FastAPI:
    """The pages and the API on a migrated database. Runs are dispatched while the application is being served."""

    @asynccontextmanager
    async def lifespan(_app: FastAPI) -> AsyncIterator[None]:
        with dispatching(settings, database):
            yield

    app = FastAPI(
        title="Cardume",
        version=__version__,
        lifespan=lifespan,
        root_path=settings.prefix,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
    )
    app.state.settings, app.state.database = settings, database
    app.add_middleware(SafeHeaders)
    app.add_middleware(Language)
    problems.install(app)
    monitoring.install(app)

    @app.get("/healthz", tags=["operations"])
    def health(db: Db) -> dict[str, str]:
        """Answers when the server can reach its database."""
        db.execute(text("SELECT 1"))
        return {"status": "ok", "version": __version__}

    @app.get("/static/plotly.min.js", include_in_schema=False)
    def plotly() -> Response:
        # Found without importing Plotly, which the server has no other use for.
        package = find_spec("plotly")
        assert package is not None
        return FileResponse(Path(str(package.origin)).with_name("package_data") / "plotly.min.js")

    for room in subjects.rooms("api"):
        app.include_router(room.router, prefix="/api/v1", dependencies=[Depends(guard_api)])
    for room in subjects.rooms("pages"):
        app.include_router(room.router, include_in_schema=False, dependencies=[Depends(guard_pages)])
    app.mount("/static", StaticFiles(directory=STATIC))
    return app
