"""Claims runs and sees each through to its end. Both ways of running call `Executor.drain` from their threads."""

import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy.exc import InterfaceError, OperationalError
from sqlalchemy.orm import Session

from app.database import Database
from app.i18n import _
from app.jobs import Packed
from app.runs import queue
from app.runs.models import Priority
from app.science.method import Job
from app.settings import Settings
from worker.sandbox import DiedError, Failed, Reported, Sandbox, failure

log = logging.getLogger(__name__)

UNREACHABLE = (OperationalError, InterfaceError)
_REPORT_SECONDS = 0.4


class _StoppingError(Exception):
    """The worker is being shut down."""


class Executor:
    """Serves up to `concurrency` runs of any kind, and one more that a person is waiting for."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self.threads = settings.concurrency + 1
        self.stopping = threading.Event()
        self._settings, self._database = settings, database
        self._name = f"{socket.gethostname()}:{os.getpid()}"
        self._background = threading.Semaphore(settings.concurrency)
        self._lock = threading.Lock()
        self._idle = [Sandbox(settings.warm_methods)]
        self._busy = 0

    def drain(self) -> None:
        """Execute runs until none is ready."""
        try:
            while not self.stopping.is_set() and self._serve_one():
                pass
        except UNREACHABLE as error:
            log.warning("The database did not answer; the sweep will try again: %s", error.orig)

    def close(self) -> None:
        """End the idle processes. Busy ones give their run back and end by themselves."""
        self.stopping.set()
        with self._lock:
            while self._idle:
                self._idle.pop().kill()

    def _serve_one(self) -> bool:
        background = self._background.acquire(blocking=False)
        try:
            with self._database.session() as session:
                seconds = self._settings.lease_seconds
                held = queue.claim(session, worker=self._name, seconds=seconds, interactive_only=not background)
            if held is None:
                return False
            if background and held.priority == Priority.INTERACTIVE:
                self._background.release()
                background = False
            self._database.doorbell()  # There may be more for the other threads.
            self._see_through(held)
            return True
        finally:
            if background:
                self._background.release()

    def _see_through(self, held: queue.Claim) -> None:
        try:
            try:
                self._execute(held)
            except DiedError as died:
                cause, most = died.cause, self._settings.max_attempts
                self._write(lambda session: queue.retry(session, held, cause, max_attempts=most))
            except _StoppingError:
                self._write(lambda session: queue.give_back(session, held))
            except (queue.LeaseLostError, *UNREACHABLE):
                raise
            except Exception as error:
                messages = failure(error).messages
                self._write(lambda session: queue.fail(session, held, messages))
        except queue.LeaseLostError:
            log.info("Run %s was cancelled or given to another worker", held.run_id)

    def _execute(self, held: queue.Claim) -> None:
        with self._database.session() as session:
            work = queue.job_of(session, held)
        if work is None:
            return
        with self._sandbox() as sandbox:
            end = self._watch(sandbox, held, *work)
        if isinstance(end, Packed):
            self._write(lambda session: queue.succeed(session, held, end))
        else:
            self._write(lambda session: queue.fail(session, held, end.messages))

    def _watch(self, sandbox: Sandbox, held: queue.Claim, method: str, job: Job[Any]) -> Packed | Failed:
        sandbox.begin(method, job)
        last = Reported(0.0, _("Starting"))
        started = renewed = time.monotonic()
        while True:
            message = sandbox.receive(_REPORT_SECONDS / 2)
            if isinstance(message, Packed | Failed):
                return message
            last = message or last
            if self.stopping.is_set():
                raise _StoppingError
            if time.monotonic() - started > self._settings.run_seconds:
                sandbox.kill()
                limit = self._settings.run_seconds
                return Failed([_("The run was stopped at its time limit of {seconds:g} seconds.", seconds=limit)])
            if time.monotonic() - renewed > _REPORT_SECONDS:
                self._renew(held, last)
                renewed = time.monotonic()

    def _renew(self, held: queue.Claim, last: Reported) -> None:
        try:
            with self._database.session() as session:
                queue.renew(session, held, seconds=self._settings.lease_seconds, share=last.share, doing=last.doing)
        except UNREACHABLE:
            log.warning("Could not renew the lease of run %s; carrying on", held.run_id)

    def _write(self, change: Callable[[Session], None]) -> None:
        """Keep trying for one lease, so that a database restart does not waste finished work."""
        deadline = time.monotonic() + self._settings.lease_seconds
        while True:
            try:
                with self._database.session() as session:
                    change(session)
                return
            except UNREACHABLE:
                if time.monotonic() > deadline or self.stopping.wait(0.5):
                    raise

    @contextmanager
    def _sandbox(self) -> Iterator[Sandbox]:
        with self._lock:
            for dead in [each for each in self._idle if not each.alive]:
                dead.kill()
                self._idle.remove(dead)
            sandbox = self._idle.pop() if self._idle else Sandbox(())
            self._busy += 1
            # A spare warms up meanwhile, so that the next run does not wait for imports.
            if not self._idle and self._busy < self.threads and not self.stopping.is_set():
                self._idle.append(Sandbox(self._settings.warm_methods))
        try:
            yield sandbox
        except BaseException:
            sandbox.kill()
            raise
        finally:
            with self._lock:
                self._busy -= 1
                if self.stopping.is_set():
                    sandbox.kill()
                elif sandbox.alive:
                    self._idle.append(sandbox)
