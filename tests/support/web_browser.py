"""What a person does in a browser, for the console's tests."""


def follow(page, name):
    page.get_by_role("link", name=name, exact=isinstance(name, str)).first.click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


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
