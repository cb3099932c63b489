"""The surgery day by agents: section 5.2 of Gaon and others (2023)."""
