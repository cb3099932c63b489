"""The formats of the shift scheduling benchmark."""
