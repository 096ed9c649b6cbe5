"""Background jobs: their state is in the database, and Celery workers carry them out."""
