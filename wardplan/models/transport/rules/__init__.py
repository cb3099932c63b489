"""The rules on vehicles and seats: those that always hold, and the catalogue."""
