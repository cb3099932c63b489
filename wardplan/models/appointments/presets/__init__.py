"""Seeded generators of clinics."""
