"""A rulebook whose screens, schedule or limits contradict themselves is refused, with key and line."""

import re

import pytest

from groundrules import InputError
from groundrules.adapters.rulebooks.loading import load_rulebook

# Each case's own text starts on line 3.
START = 'calendar = "US"\nselection = { policy = "largest", seats = 9 }\n'
SOUND_SCREEN = '[[screens]]\nfield = "a"\nat_least = 1\n'
REVIEW = "[review]\nmonths = [3]\n"


@pytest.fixture
def load(tmp_path):
    def load(text, start=START):
        (path := tmp_path / "mine.toml").write_text(start + text)
        return load_rulebook(path)

    return load


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (SOUND_SCREEN + '[[screens]]\nfield = "b"', 6, "screens.2: it has no test"),
        (SOUND_SCREEN + '[[screens]]\nfield = "b"\nat_leest = 1', 8, "screens.2.at_leest: .* 'at_least'"),
        (SOUND_SCREEN + 'one_of = ["x"]', 3, "both kinds of test"),
        (SOUND_SCREEN + "at_most = 0", 5, "at_least: 1 is more than at_most"),
        (SOUND_SCREEN + "to_stay = 2", 6, "to_stay: .* harder to stay than to enter"),
        (SOUND_SCREEN + "at_most = 5\nto_stay = 0", 7, "to_stay: it replaces one bound"),
        ('[[screens]]\nfield = "country"\nat_least = 1', 4, "country is a text"),
        ('[[screens]]\nfield = "full_cap"\none_of = ["1"]', 4, "full_cap is a figure"),
        ('[[screens]]\nfield = "country"\nnone_of = ["UK"]', 5, "Did you mean 'GB'"),
        ('[[screens]]\nfield = "icb"\nnone_of = ["Banks"]', 5, "'Banks' matches nothing"),
        ('[[screens]]\nfield = "icb"\nnone_of = [35]', 5, "Put it in quotes"),
        ('[[screens]]\nfield = "dividend_yield"\nat_least = 3', 5, "Write 3% as 0.03"),
        ('[screens]\nfield = "a"', 3, "double brackets"),
        (REVIEW + 'weighted_at = "second-friday"', 5, 'Write it as { day = "second-friday" }'),
        (REVIEW + 'weighted_at = { day = "second-fryday" }', 5, "Did you mean 'second-friday'"),
        (REVIEW + 'weighted_at = { day = "last-session" }', 5, "weighted_at: .* after implemented_at"),
        (REVIEW + 'weighted_at = { day = "third-monday" }', 5, "weighted_at: .* after implemented_at"),
        (REVIEW + "ranked_at = { sessions = -1 }\nweighted_at = { sessions = -2 }", 5, "after weighted_at"),
        (
            REVIEW + 'ranked_at = { day = "second-friday" }\nweighted_at = { sessions = -5 }',
            5,
            "ranked_at: .* were a holiday",
        ),
        (REVIEW + "ranked_at = { month = -1 }", 5, "ranked_at.month: it applies to a day"),
        (REVIEW + 'ranked_at = { day = "first-session", month = -2 }', 5, "from -1 to 0"),
        (REVIEW + "reweighting_months = [6]", 5, "no capping, and no equal or proportional weights"),
        ('[weighting]\npolicy = "equal"\n' + REVIEW + "reweighting_months = [3]", 7, "among the months too"),
        ('[weighting]\npolicy = "proportional"', 4, "weighting.by: .* needs it"),
        ('unit = "company"\n[weighting]\npolicy = "proportional"\nby = ["a"]', 3, "must be 'line'"),
        ('[weighting]\npolicy = "proportional"\nby = ["gcs"]', 5, "gcs is a text"),
        ('[weighting]\nrights = "subscribe"', 4, "rights: the policy 'cap' does not use it"),
        ('[capping]\npolicy = "flat"\nlimit = 0.1\nfloor = 0.2', 6, "floor: 0.2 is more than limit"),
        (
            '[capping]\npolicy = "flat"\nlimit = 1\nfloor = 0.1\n'
            'group_limits = [{ by = "gcs", limit = 0.5 }]',
            6,
            "floor: it cannot be used with group_limits",
        ),
        ('[capping]\npolicy = "concentration"\nlimit = 0.1\nlarge = 0.05', 4, "large_total: .* needs it"),
        (
            '[capping]\npolicy = "stepped"\nlimit = 0.225\nsteps = [0.20, 0.15, 0.10]\nlarge = 0.045\n'
            "large_total = 0.45\nrest = 0.045",
            8,
            "large_total: limit and steps add up to 0.675, .* 'concentration'",
        ),
        ('universe = "developed"', 3, "as-recorded calls no country developed"),
    ],
)
def test_a_contradiction_is_refused_with_its_line(load, text, line, words):
    with pytest.raises(InputError) as raised:
        load(text)
    (problem,) = raised.value.problems
    assert problem.place.source.endswith(f"mine.toml, line {line}")
    assert re.search(words, problem.message)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('unit = "company"', "unit: .* must be 'line'"),
        ('challengers.fast_entry = { test = "larger-than-smallest" }', "challengers: under rank_by"),
        ("vacancies.other.ranked_days_before = 3", "ranked_days_before: under rank_by"),
    ],
)
def test_what_rank_by_does_not_allow(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text, start='selection = { policy = "largest", seats = 9, rank_by = "a", ascending = true }\n')


def test_a_close_replaces_an_inherited_one_whole(load):
    rulebook = load("review.ranked_at = { sessions = -10 }", start='extends = "dividend"\n')
    assert (rulebook.review.ranked_at.day, rulebook.review.ranked_at.month) == (None, 0)
