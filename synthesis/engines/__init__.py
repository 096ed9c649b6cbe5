"""Outside synthesisers: programs and HTTP endpoints that an administrator has registered."""
