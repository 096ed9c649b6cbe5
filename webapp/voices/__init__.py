"""The voices page: listing, training and adding voices."""
