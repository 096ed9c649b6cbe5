"""Sample pages: a study's audio as a grid of systems by sentences, hosted or exported."""
