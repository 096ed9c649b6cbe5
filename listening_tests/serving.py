"""Audio responses."""

import re

from django.http import HttpRequest, HttpResponse

BYTE_RANGE = re.compile(r"bytes=([0-9]{0,18})-([0-9]{0,18})", re.IGNORECASE)


def audio_response(
    request: HttpRequest,
    data: bytes,
    *,
    content_type: str = "audio/wav",
    cache_control: str = "private, no-store",
) -> HttpResponse:
    """Send a clip, or the range of it that was asked for: Safari plays nothing otherwise.

    There is no ETag, date or file name, by which a listener could tell systems apart.
    """
    headers = {
        "Content-Type": content_type,
        "Cache-Control": cache_control,
        "Accept-Ranges": "bytes",
    }
    wanted = None if "HTTP_IF_RANGE" in request.META else _wanted(request, len(data))
    if wanted is None:
        return HttpResponse(data, headers=headers)
    if not wanted:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{len(data)}"})
    headers["Content-Range"] = f"bytes {wanted.start}-{wanted.stop - 1}/{len(data)}"
    return HttpResponse(data[wanted.start : wanted.stop], status=206, headers=headers)


def _wanted(request: HttpRequest, size: int) -> range | None:
    """None for a Range header that is absent, malformed or multiple (RFC 9110, section 14.2)."""
    match = BYTE_RANGE.fullmatch(request.META.get("HTTP_RANGE", "").strip())
    if match is None:
        return None
    first, last = match.groups()
    if not first:
        return range(max(size - int(last), 0), size) if last else None
    if not last:
        return range(int(first), size)
    return range(int(first), min(int(last) + 1, size)) if int(first) <= int(last) else None
