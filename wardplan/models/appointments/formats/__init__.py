"""Other people's formats that read as appointments."""
