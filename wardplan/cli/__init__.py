"""The `wardplan` command: parse, call the library, print."""
