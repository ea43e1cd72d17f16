"""The data that come with the package: published tables, economies and sample files."""
