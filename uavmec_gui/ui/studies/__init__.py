"""Comparing, pinning, sweeping, the paper's figures, the briefing and replanning."""
