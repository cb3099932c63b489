"""The CP-SAT back end. OR-Tools is imported only when this package is."""
