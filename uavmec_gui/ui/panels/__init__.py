"""Parameters, the UE table, the result and the timeline."""
