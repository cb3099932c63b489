"""The MiniZinc back end: a second opinion from any solver that MiniZinc can drive."""
