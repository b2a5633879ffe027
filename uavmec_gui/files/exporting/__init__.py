"""Plans out: waypoint tables, maps, and missions for an autopilot."""
