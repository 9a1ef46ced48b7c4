"""What the tests of scenarios share."""

from pathlib import Path

from groundrules.adapters.scenarios.runner import run_file

CHECKOUT = Path(__file__).resolve().parents[2]
FOLDER = CHECKOUT / "scenarios"
FILES = sorted(path for path in FOLDER.rglob("*") if path.is_file())

# A value of 100,000 on a divisor of 100. On the 9th B leaves and A gains a tenth: 66,000 / 60 = 1100.
GIVEN = """\
given:
  rulebook: all-cap
  launch: 2024-01-08
  securities: {A: 60, B: 40}
when:
  2024-01-09:
    deletion B: {id: gone}
    prices: {A: 66}
"""
SOUND = GIVEN + "then:\n  2024-01-09: {level: 1100}\n"


def outcome(folder, text):
    path = folder / "case.scenario.yaml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return run_file(path)
