"""Many plans in, a table out. No Qt.

Private: only the names in `uavmec_gui.__all__` are public.
"""
