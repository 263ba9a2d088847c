"""The dialogs, by which a flow asks the user something."""
