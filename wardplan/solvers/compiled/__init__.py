"""What the compiled methods share: models as arrays, and the compiling itself."""
