"""The stress test: real banks' loans in expected values, through a scenario."""
