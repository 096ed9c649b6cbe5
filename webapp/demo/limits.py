"""What keeps the demo safe in public."""

from listening_tests.ratelimit import Limit

MAX_CHARACTERS = 500
MAX_SYSTEMS = 4
MAX_SPOKEN_WORDS = 150  # a few digits can make many words
MAX_SECONDS = 90  # of speech in one clip
MAX_BODY_BYTES = 20_000
RATE_RANGE = (0.5, 2.0)
PITCH_RANGE = (-12.0, 12.0)
MAX_SEED = 2**31 - 1

NEW_CLIPS = Limit("demo clips", count=60, seconds=60)
VOTES = Limit("demo votes", count=20, seconds=60)
MAX_QUEUED_JOBS = 64
# Threads of one web process that may wait for a worker. The others stay free for listeners.
MAX_WAITING_THREADS = 3

MAX_CACHE_BYTES = 100_000_000
MAX_CACHE_CLIPS = 2_000
