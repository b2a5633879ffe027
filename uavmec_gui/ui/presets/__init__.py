"""Aircraft and radio presets, and My aircraft."""
