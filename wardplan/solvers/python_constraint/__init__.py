"""The python-constraint back end: a third opinion on small models, and enumeration."""
