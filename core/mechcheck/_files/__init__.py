"""Reading instances, and saving files safely."""
