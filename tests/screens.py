"""A page run by Streamlit's AppTest, with its fields found by their labels."""

import html

from streamlit.testing.v1 import AppTest

from trialapp.resources import PAGES


class Screen:
    def __init__(self, page, trial):
        self.app = AppTest.from_file(PAGES / f"{page}.py", default_timeout=120)
        self.app.session_state["trial"] = trial
        self.run()

    def run(self):
        assert not self.app.run().exception
        return self

    def field(self, label):
        kinds = "text_input", "selectbox", "multiselect", "radio", "button"
        (found,) = (one for kind in kinds for one in self.app.get(kind) if one.label == label)
        return found

    def fill(self, values):
        for label, value in values.items():
            self.field(label).set_value(value)
            self.run()
        return self

    def press(self, label):
        return self.fill({label: True})

    def said(self, *kinds):
        bodies = (one.proto.body for kind in kinds for one in self.app.get(kind))
        return html.unescape(" ".join(bodies)).replace("\\", "").replace("\u2060", "")

    @property
    def tiles(self):
        return {tile.label: tile.value.replace("\\", "") for tile in self.app.metric}
