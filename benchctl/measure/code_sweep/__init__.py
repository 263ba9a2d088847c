"""A sweep of one control through its codes, with a reading at each."""
