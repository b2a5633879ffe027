"""Importing points, zones and fences in the window."""
