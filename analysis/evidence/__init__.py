"""An economy beside the data's moments and the findings of published studies."""
