"""The experiments of the paper that crop is built on. scripts/reproduce runs them."""
