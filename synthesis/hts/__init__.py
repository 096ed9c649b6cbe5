"""Voices in the `.htsvoice` format of hts_engine."""
