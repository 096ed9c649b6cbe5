"""Training: corpora, alignment, tree clustering and recipes."""
