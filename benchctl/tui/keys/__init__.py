"""The keys: what each does, and taking them in the order typed."""
