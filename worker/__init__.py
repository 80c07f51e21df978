"""Executes runs. The Celery app and the local pool both call it."""
