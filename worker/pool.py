"""The laptop's way: threads inside `cardume serve`, each watching one child process."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from app.database import Database
from app.settings import Settings
from worker.executor import Executor
from worker.sweeper import sweeping

log = logging.getLogger(__name__)


@contextmanager
def local_pool(settings: Settings, database: Database) -> Iterator[None]:
    """Execute runs during the block."""
    executor, rings = Executor(settings, database), threading.Semaphore(0)

    def serve() -> None:
        while rings.acquire() and not executor.stopping.is_set():
            try:
                executor.drain()
            except Exception:
                log.exception("The pool met an error and carries on")

    threads = [threading.Thread(target=serve, name="pool", daemon=True) for _ in range(executor.threads)]
    for thread in threads:
        thread.start()
    database.doorbell = rings.release
    try:
        with sweeping(settings, database):
            yield
    finally:
        executor.close()
        rings.release(len(threads))
        for thread in threads:
            thread.join()
