"""Statistical parametric speech synthesis: a plain library, with no Django or Celery in it."""
