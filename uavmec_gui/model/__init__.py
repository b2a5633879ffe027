"""What a scenario and a plan are, the physics, and the audit. No solver, no Qt.

Private: only the names in `uavmec_gui.__all__` are public.
"""
