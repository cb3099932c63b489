"""The built-in rules of the four stages. A department's catalogue is the roster's."""
