"""Speech to acoustic features and back."""
