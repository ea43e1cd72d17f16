"""The economy around the banks: the business cycle, property prices, and feedback from credit."""
