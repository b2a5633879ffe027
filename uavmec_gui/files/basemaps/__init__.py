"""Raster maps from local files, drawn in a project's metres."""
