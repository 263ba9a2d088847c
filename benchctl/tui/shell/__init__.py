"""The tabs, and what a flow is given to work with."""
