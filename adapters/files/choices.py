"""The words that reading options take. It imports nothing, so that `--help` can list them at once."""

TABLES = ("securities", "prices", "rates", "withholding", "events")
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
DECIMAL_MARKS = {".": ".", ",": ",", "point": ".", "dot": ".", "comma": ","}
