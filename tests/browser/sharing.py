"""Signing in to a shared server."""

import re
import time

from tests.browser.driver import press
from trialapp.web.server.join import COOKIE


def printed(server, pattern):
    """The match in what the server prints once it is ready."""
    deadline = time.monotonic() + 60
    while not (found := re.search(pattern, server.log.read_text())):
        assert time.monotonic() < deadline, server.log.read_text()
        time.sleep(0.1)
    return found[0]


def sign_in(page, link):
    page.goto(link)
    press(page, "Sign in")


def give_cookie(page, store, trial, name, role):
    """Sign in without loading a page, so that the server stays cold."""
    cookie = store.sign_ins().accept(store.team(trial).invite(name, role))
    page.context.add_cookies([{"name": COOKIE, "value": cookie, "url": "http://127.0.0.1"}])


def menu(page):
    return page.get_by_test_id("stSidebarNav")
