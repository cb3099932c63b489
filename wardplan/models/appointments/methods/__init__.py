"""The papers' methods for appointments, and the replay of arrivals."""
