"""The long test: random machines and loads, until the time is up."""
