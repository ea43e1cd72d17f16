"""What is to be run: the experiment, its inputs, its points and its pieces."""
