"""The lab notebook: readings and remarks that a person takes between changes of their own."""
