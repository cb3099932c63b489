"""Readers, writers, seeded generators and packaged examples."""
