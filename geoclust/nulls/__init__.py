"""Draws under each null."""
