"""The measuring jobs in the app: a form for each, and the one screen that runs them all."""
