"""Runs chunks: in a local process pool, or in Celery workers."""
