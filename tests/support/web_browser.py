"""What a person does in a browser, for the console's tests."""


def click(element):
    """A click returns once the next page starts to arrive, which is before its style and script have."""
    element.click()
    element.page.wait_for_load_state()


def follow(page, name):
    click(page.get_by_role("link", name=name, exact=isinstance(name, str)).first)


def press(page, name):
    click(page.get_by_role("button", name=name, exact=True).first)


def row(page, *texts):
    rows = page.get_by_role("row")
    for text in texts:
        rows = rows.filter(has_text=text)
    return rows.first


def choose_files(page, label, **files):
    chosen = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in files.items()
    ]
    page.get_by_label(label, exact=True).set_input_files(chosen)
