"""The smallest Textual program that answers a key."""

from textual.app import App
from textual.widgets import Footer, Static


class Floor(App):
    BINDINGS = [("right", "step(1)", "Up"), ("left", "step(-1)", "Down")]
    value = 0

    def compose(self):
        yield Static("value 0")
        yield Footer()

    def action_step(self, by):
        self.value += by
        self.query_one(Static).update(f"value {self.value}")


Floor().run()
