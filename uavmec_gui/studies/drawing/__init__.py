"""Figures through matplotlib, with no display.

Private: only the names in `uavmec_gui.__all__` are public.
"""
