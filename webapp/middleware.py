"""What every response gets."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]

PAGE_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; "
    "media-src 'self' blob:; connect-src 'self'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)
# Plots carry their own styles, but never a script.
PLOT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_plot = response.get("Content-Type", "").startswith("image/svg")
        response.setdefault("Content-Security-Policy", PLOT_POLICY if is_plot else PAGE_POLICY)
        return response

    return middleware
