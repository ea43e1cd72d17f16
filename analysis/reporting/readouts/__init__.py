"""What each study found, as sentences and tables of text."""
