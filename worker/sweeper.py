"""Finds the runs that a lost message or a dead worker left behind."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from app.database import Database
from app.runs import queue
from app.settings import Settings

log = logging.getLogger(__name__)


@contextmanager
def sweeping(settings: Settings, database: Database) -> Iterator[None]:
    """Sweep in the background during the block. Any number of processes may do so at once."""
    stop = threading.Event()

    def sweep() -> None:
        while not stop.is_set():
            try:
                with database.session() as session:
                    waiting = queue.sweep(session, max_attempts=settings.max_attempts)
                if waiting:
                    database.doorbell()
            except Exception as error:
                log.warning("The sweep failed and will be repeated: %s", error)
            stop.wait(min(settings.lease_seconds / 4, 2))

    thread = threading.Thread(target=sweep, name="sweeper", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
