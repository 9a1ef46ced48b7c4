"""The floor for recording facts: the standard library reads a file's rows, and does nothing with them."""

import csv
import sys
from pathlib import Path

with Path(sys.argv[1]).open(newline="") as file:
    print(len(list(csv.DictReader(file))))
