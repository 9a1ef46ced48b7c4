"""Works out a workbook's formulas, as a spreadsheet would."""

import re


def calculate(book, sheet, address):
    """A cell's value from the workbook's formulas and inputs alone: stored results are not loaded."""
    cell = book[sheet][address]
    if cell.data_type != "f":
        return cell.value

    def look_up(match):
        where, first, last = match[1] or sheet, match[2], match[3]
        if last:
            return repr(
                [calculate(book, where, row[0].coordinate) or 0 for row in book[where][f"{first}:{last}"]]
            )
        return repr(calculate(book, where, first))

    source = re.sub(r"(?:(\w+)!)?([A-Z]\d+)(?::([A-Z]\d+))?", look_up, cell.value[1:].replace("$", ""))
    return eval(source, {"SUM": sum, "ABS": abs, "IF": lambda test, yes, no: yes if test else no})


def summary(book, sheet):
    """A sheet of labels and values, as a dict."""
    return {label.value: calculate(book, sheet, cell.coordinate) for label, cell in book[sheet].rows}
