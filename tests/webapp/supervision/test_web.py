from django.http import HttpResponse, StreamingHttpResponse

from webapp.supervision.web import in_one_piece


def test_a_whole_response_is_closed_and_sent_at_once_but_a_stream_is_left_alone(transactional_db):
    whole, stream = HttpResponse(b"clip"), StreamingHttpResponse([b"a", b"b"])
    assert in_one_piece(lambda *_: whole)({}, None) == [b"clip"]
    assert in_one_piece(lambda *_: stream)({}, None) is stream
    assert (whole.closed, stream.closed) == (True, False)
