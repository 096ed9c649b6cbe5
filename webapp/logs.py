"""Keeps secrets and noise out of the log."""

import logging


def tidy_request_errors(record: logging.LogRecord) -> bool:
    """Django logs every 5xx with its path, which may hold a secret. Give the route instead."""
    if not record.exc_info:
        return False  # an answer that a view chose, such as a 503, and has logged if need be
    request = getattr(record, "request", None)
    if request is not None and request.resolver_match:
        record.msg, record.args = "%s /%s failed", (request.method, request.resolver_match.route)
    return True


def without_traceback(record: logging.LogRecord) -> bool:
    """For bad requests, where the fault is not in our code."""
    record.exc_info = None
    return True
