"""Technology adoption and mortality, after Hejkal, Ravikumar and Vandenbroucke (2020)."""
