"""`to_csv` writes a column at a time, and must give what the `csv` module gives row by row."""

import csv
import io
import random
from datetime import date

import pytest

from groundrules.adapters.output.csv_and_json import to_csv

FLOATS = [0.0, -0.0, 1.0, 1e-05, 1e16, 0.1 + 0.2, float("nan"), float("inf")]
TEXTS = ["", " ", "a,b", 'say "so"', "Société", "x;y", "it's"]
KINDS = [FLOATS, FLOATS[2:], TEXTS, [0, 1, 10**20], [date(2024, 1, 8)], [1, 1.0, "1"], [None]]


@pytest.mark.parametrize("seed", range(40))
def test_a_table_is_what_the_csv_module_would_write(seed):
    chance = random.Random(seed)
    kinds = [kind + [None] * chance.randint(0, 1) for kind in chance.choices(KINDS, k=chance.randint(1, 4))]
    rows = [[chance.choice(kind) for kind in kinds] for _ in range(chance.choice([0, 1, 3, 60]))]
    columns = [f'column "{number}"' for number in range(len(kinds))]
    csv.writer(expected := io.StringIO(), lineterminator="\n").writerows([columns, *rows])
    assert to_csv(columns, iter(rows)) == expected.getvalue()


def test_a_flag_is_not_taken_for_the_number_that_it_equals():
    assert to_csv(["a", "b"], [[1, True], [True, True], [1, False]] * 2).split()[1:4] == [
        "1,true",
        "true,true",
        "1,false",
    ]
