"""What the verbs share: running a job, its results, and reruns in other economies."""
