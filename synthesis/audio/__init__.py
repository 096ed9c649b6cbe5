"""Reading, writing, measuring and mixing audio."""
