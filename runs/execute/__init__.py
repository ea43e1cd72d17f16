"""Where and how jobs run: processes, a cluster, progress and checkpoints."""
