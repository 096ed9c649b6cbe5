"""Moving a trained model to another speaker by linear regression."""
