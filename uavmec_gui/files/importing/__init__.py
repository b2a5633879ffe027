"""Points, zones and fences in, from the files that people have."""
