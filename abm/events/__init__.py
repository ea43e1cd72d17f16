"""Policy events: their settings, their dates, and what they do during a run."""
