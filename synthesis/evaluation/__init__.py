"""Objective measures and plots of trained models."""
