"""The JSON API. openapi.yaml describes it."""
