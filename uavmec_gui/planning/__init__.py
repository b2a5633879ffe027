"""A scenario in, a stream of plans out. No files, no Qt.

Private: only the names in `uavmec_gui.__all__` are public.
"""
