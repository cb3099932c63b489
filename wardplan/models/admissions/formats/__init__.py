"""The formats of the IHTC 2024 competition."""
