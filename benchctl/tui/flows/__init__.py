"""Tasks that take several dialogs, each written as one coroutine."""
