"""Preparing a network for the engines."""
