"""Speech parameter generation: from a model's prediction to a trajectory."""
