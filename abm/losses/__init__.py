"""Losses by class of loan: how each class responds to unemployment and property prices."""
