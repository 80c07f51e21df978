"""The ministry's way: Celery on Redis.

A message names no run. It tells a worker to look in the database, so a lost, late or repeated one does no harm.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from celery import Celery, signals
from kombu.exceptions import OperationalError

from app.database import Database
from app.errors import ConflictError
from app.i18n import _
from app.settings import Settings
from worker.executor import Executor
from worker.sweeper import sweeping

log = logging.getLogger(__name__)

_TASK = "cardume.drain"


def celery_app(settings: Settings) -> Celery:
    """The Celery application, for sending and for working."""
    celery = Celery("cardume", broker=settings.broker_url, set_as_current=False)
    celery.conf.update(
        task_default_queue="cardume",
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2, "health_check_interval": 10},
    )
    return celery


def check_broker(settings: Settings) -> None:
    """Refuse to go on if the broker does not answer."""
    try:
        with celery_app(settings).connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except OperationalError as error:
        raise ConflictError(_("Cannot reach the broker: {cause}", cause=error)) from None


@contextmanager
def ringing(celery: Celery, database: Database) -> Iterator[None]:
    """Send the database's doorbell to the broker from a thread, so that no request waits for Redis."""
    rung, stop = threading.Event(), threading.Event()

    def send() -> None:
        while rung.wait() and not stop.is_set():
            rung.clear()
            try:
                celery.send_task(_TASK)
            except Exception as error:
                log.warning("The broker did not answer; runs wait until it does: %s", error)
                stop.wait(1)

    threading.Thread(target=send, name="doorbell", daemon=True).start()
    database.doorbell = rung.set
    try:
        yield
    finally:
        stop.set()
        rung.set()


def consume(settings: Settings, database: Database) -> None:
    """Work until the process is told to stop. Celery's threads only watch; the work is in child processes."""
    celery, executor = celery_app(settings), Executor(settings, database)

    def drain() -> None:
        executor.drain()

    celery.task(name=_TASK)(drain)
    signals.worker_shutting_down.connect(lambda **_details: executor.stopping.set(), weak=False)
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    try:
        with ringing(celery, database), sweeping(settings, database):
            celery.worker_main(["--quiet", "worker", "--pool=threads", f"--concurrency={executor.threads}", *alone])
    finally:
        executor.close()
