"""The papers' methods that stay on the computer, for comparison with those that the board runs."""
