"""Everything that is read from or written to disk. No Qt.

Private: only the names in `uavmec_gui.__all__` are public.
"""
