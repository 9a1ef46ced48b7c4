"""A small market for the console's tests, and a server on it.

Company n has (200 - n) million shares, so the ranks are the numbers: global-100 holds C001 to C100 and
C101 heads its reserve list. Every price is 100 on the first day and one more on each day after, so every
level is its base times price / 100.
"""

import re
import threading
from contextlib import contextmanager
from html.parser import HTMLParser

import httpx

from groundrules import Ledger
from groundrules.adapters.web.security.tokens import TokenFile
from groundrules.adapters.web.server import Server

DAYS = [f"2024-07-{day:02}" for day in (8, 9, 10, 11, 12, 15, 16, 17, 18, 19)]
PUBLISHED = "2024-07-12"
COMPANIES = range(1, 111)
MERGER = {"kind": "merger", "security": "C050", "effective": "2024-07-16", "acquirer": "C001"}
LATE_DELETION = {"id": "late", "kind": "deletion", "security": "C002", "effective": "2024-07-10", "price": 0}


def closes_of(day, price, **others):
    """A day's closes: the same for every company but those named."""
    return [{"date": day, "security": f"C{n:03}", "price": others.get(f"C{n:03}", price)} for n in COMPANIES]


def build(path, name=lambda n: f"Company {n}", by="loader"):
    securities = [
        {
            "security": f"C{n:03}",
            "name": name(n),
            "currency": "USD",
            "country": "US",
            "shares": (200 - n) * 1_000_000,
            "icb": "10101010",
        }
        for n in COMPANIES
    ]
    prices = [row for count, day in enumerate(DAYS) for row in closes_of(day, 100 + count)]
    with Ledger(path, by=by) as ledger:
        ledger.record(securities, prices)
        for rulebook in ("global-100", "cnbc-300"):
            ledger.launch(rulebook, on=DAYS[0])
        ledger.run(through=PUBLISHED)
    return path


class Site:
    def __init__(self, path, server):
        self.path, self.server, self.url = path, server, server.url
        self.tokens, self.ledger = TokenFile(str(path)), Ledger(path, by="terminal")
        self.clients = []

    def client(self, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        # No certificates to load and no proxy: it only ever talks to this server.
        self.clients.append(
            httpx.Client(
                base_url=self.url,
                headers=headers,
                verify=False,
                trust_env=False,
                timeout=60,
                follow_redirects=bool(token),
            )
        )
        return self.clients[-1]

    def operator(self, name="night-desk"):
        return self.client(self.tokens.create(name, "operator"))

    def signed_in(self, token):
        """A client with a session's cookie, and the key that its forms need."""
        client = self.client()
        page = client.post("/sign-in", data={"token": token}, follow_redirects=True)
        client.follow_redirects = True
        return client, re.search(r'name="form_key" value="([^"]+)"', page.text)[1]


@contextmanager
def serving(path, **options):
    """`path` may also be a database's URL."""
    server = Server(str(path), by="starter", **options)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    site = Site(path, server)
    try:
        yield site
    finally:
        for client in site.clients:
            client.close()
        site.ledger.close()
        server.stop()
        thread.join(60)
        assert not thread.is_alive()


class Page(HTMLParser):
    """A page's elements, text and table rows, as a browser would parse them."""

    def __init__(self, response, without=None):
        super().__init__()
        self.status, self.elements, self.rows = response.status_code, [], []
        self._parts, self._in_cell, self._select = [], False, None
        self.response, self.forms, self.anchors, self._open = response, [], [], None
        self.feed(re.sub(f"(?s)<{without}.*</{without}>", "", response.text) if without else response.text)
        self.text = " ".join("".join(self._parts).split())
        self.rows = [[cell.strip() for cell in row] for row in self.rows if row]

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        self._note_form(tag, dict(attrs))
        if tag == "tr":
            self.rows.append([])
        elif tag == "td":
            self.rows[-1].append("")
            self._in_cell = True

    def _note_form(self, tag, attrs):
        if tag == "form":
            self.forms.append({"action": attrs.get("action"), "fields": {}, "buttons": {}})
        elif (
            tag == "input" and attrs.get("value") and (attrs.get("type") != "checkbox" or "checked" in attrs)
        ):
            self.forms[-1]["fields"][attrs["name"]] = attrs["value"]
        elif tag in ("button", "select", "a", "textarea") or (tag == "option" and "selected" in attrs):
            self._open = (tag, attrs, len(self._parts))
            self._select = attrs["name"] if tag == "select" else self._select

    def request(self, button, **changes):
        """The address and the fields that pressing a button would post."""
        form = next(form for form in self.forms if button in form["buttons"])
        return form["action"], form["fields"] | form["buttons"][button] | changes

    def press(self, client, button, files=None, **changes):
        address, fields = self.request(button, **changes)
        return Page(client.post(address, data=fields, files=files))

    def follow(self, client, words):
        """The page behind the first link whose text starts with these words."""
        return Page(client.get(next(address for text, address in self.anchors if text.startswith(words))))

    def handle_endtag(self, tag):
        if self._open and self._open[0] == tag:
            _, attrs, start = self._open
            text = " ".join("".join(self._parts[start:]).split())
            if tag == "a":
                self.anchors.append((text, attrs["href"]))
            elif tag == "textarea":
                self.forms[-1]["fields"][attrs["name"]] = "".join(self._parts[start:])
            elif tag == "option":
                self.forms[-1]["fields"][self._select] = text
            elif tag == "button" and "disabled" not in attrs:
                self.forms[-1]["buttons"][text] = {attrs["name"]: attrs["value"]} if "name" in attrs else {}
            self._open = None
        self._in_cell = self._in_cell and tag != "td"

    def handle_data(self, data):
        self._parts.append(data)
        if self._in_cell:
            self.rows[-1][-1] += data

    @property
    def links(self):
        return [attrs["href"] for tag, attrs in self.elements if tag == "a"]

    @property
    def invalid(self):
        return [attrs["name"] for _, attrs in self.elements if attrs.get("aria-invalid")]

    @property
    def fields(self):
        """What its inputs hold."""
        return {
            a["name"]: a["value"]
            for tag, a in self.elements
            if tag == "input" and a.get("value") and a.get("type") != "checkbox"
        }
