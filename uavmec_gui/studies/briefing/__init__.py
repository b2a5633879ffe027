"""The PDF to take to the field.

Private: only the names in `uavmec_gui.__all__` are public.
"""
