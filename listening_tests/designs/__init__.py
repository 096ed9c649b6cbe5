"""Latin squares, plans and allotment. A plain library: nothing here imports Django."""
