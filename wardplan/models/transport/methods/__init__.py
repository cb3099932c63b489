"""Wards that negotiate over shared transport (Kaplansky and Meisels, 2007)."""
