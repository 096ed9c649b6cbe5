"""`/health`, for load balancers and monitors."""

import shutil

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from listening_tests.jobs.broker import broker_problem
from listening_tests.jobs.workers import workers_alive

MIN_FREE_BYTES = 200 * 2**20


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """503 only without the database: listeners can go on without anything else here."""
    try:
        checks = {"database": True, "workers": workers_alive("demo") and workers_alive("studies")}
    except Error:
        checks = {"database": False, "workers": False}
    checks["broker"] = not broker_problem()
    checks["disk"] = shutil.disk_usage(settings.HOME).free >= MIN_FREE_BYTES
    if not checks["database"]:
        return JsonResponse({"status": "down", **checks}, status=503)
    return JsonResponse({"status": "ok" if all(checks.values()) else "degraded", **checks})
