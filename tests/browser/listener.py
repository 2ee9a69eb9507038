"""All that reaches one person's browser."""

import base64
import re

from tests.browser.driver import downloaded, new_page, settle
from tests.reports import reading


class Listener:
    """A browser, and all that it receives but for Streamlit's own scripts and fonts."""

    def __init__(self, browser):
        self.page, self.received, self.finished = new_page(browser), [], []
        self.page.on("websocket", lambda socket: socket.on("framereceived", self.hear))
        self.page.on("requestfinished", lambda request: self.finished.append(request))

    def hear(self, data):
        data = data.encode() if isinstance(data, str) else data
        arrays = re.findall(rb'"bdata": ?"([^"]*)"', data.replace(b"\\u002f", b"/"))
        self.received += [data, *map(base64.b64decode, arrays)]

    def settle(self):
        """Also reads the responses so far, which the next page would discard."""
        settle(self.page)
        while self.finished:
            if "/static/" not in (request := self.finished.pop()).url:
                self.hear(request.response().body())

    def download(self, label, extension):
        data = downloaded(self.page, label).read_bytes()
        self.hear(reading.text_of(extension, data))
        if extension == "html":  # its charts' data, without the Plotly library
            for chart in re.findall(rb'type="application/json"[^>]*>(.*?)</script>', data, re.S):
                self.hear(chart)

    def heard(self, forms):
        # A hash or an identifier may hold any six digits by chance.
        everything = re.sub(rb"[0-9a-f]{20,}", b"", b"\n".join(self.received))
        return [form for form in forms if form in everything]
