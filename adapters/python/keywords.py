"""Messages for Python callers. The engine words its advice as commands and flags; here they become calls."""

from __future__ import annotations

import inspect
import json
import re
import shlex
from collections.abc import Callable, Mapping
from functools import cache
from keyword import iskeyword

from ..files.flags import READING_FLAGS
from .arguments import arguments_of

_FLAG = r"--(?P<flag>[a-z]+(?:-[a-z]+)*)(?![\w=-])"
# Quoted, or else one word without the punctuation that ends a clause.
_VALUE = re.compile(r""" ((?:'[^'\n]*'|"[^"\n]*")+|(?!--)[^\s`]*[^\s`.,;:?)](?:\.\.\.)?)""")
_NEXT_FLAG = re.compile(f" {_FLAG}")
_START = re.compile(rf"(?<![^\s`(])(?:groundrules (?P<verb>[a-z]+)\b|{_FLAG})")
_ON_OR_OFF = re.compile(r" (on|off)(?=$|[.,;`)]| --)")
_PROSE = re.compile("[a-z]+")
_JOINING_WORD = re.compile("a|and|as|at|for|if|in|is|nor|of|on|or|so|that|the|to|when|which|will|with")
_CLAUSE_END = re.compile(r"$|[.,;:)`\n]| (?:or|and|if|for|to|--)")


class Translator:
    """Rewrites `groundrules run --restate REASON` as `run(restate="REASON")`, in the messages of one verb."""

    def __init__(self, verbs: Mapping[str, Callable[..., object]], current: str) -> None:
        self._verbs, self._current = verbs, current

    def __call__(self, message: str) -> str:
        parts, place = [], 0
        while found := _START.search(message, place):
            read = self._call if found["verb"] else self._keywords
            words, end = read(message, found)
            parts += [message[place : found.start()], words or found[0]]
            place = end if words else found.end()
        return "".join(parts) + message[place:]

    def _call(self, message: str, found: re.Match[str]) -> tuple[str, int]:
        if (verb := found["verb"]) not in self._verbs:
            return "", 0
        values, place = [], found.end()
        while (value := _VALUE.match(message, place)) and not _JOINING_WORD.fullmatch(value[1]):
            values.append(value)
            place = value.end()
        if any(value[1] in (">", "|") for value in values):
            return "", 0
        quoted = message[: found.start()].endswith("`")
        if not quoted and not _NEXT_FLAG.match(message, place):
            # With nothing to mark the command's end, it ends where plain words begin.
            values = values[: next((n for n, v in enumerate(values) if _PROSE.fullmatch(v[1])), None)]
            place = values[-1].end() if values else found.end()
        keywords, place = self._flags(message, place, verb, in_command=True)
        return f"{verb}({', '.join([*(_literal(value[1]) for value in values), *keywords])})", place

    def _keywords(self, message: str, found: re.Match[str]) -> tuple[str, int]:
        rest = f" {message[found.start() :]}"
        keywords, length = self._flags(rest, 0, self._current, in_command=False)
        return ", ".join(keywords), found.start() + length - 1

    def _flags(self, message: str, place: int, verb: str, *, in_command: bool) -> tuple[list[str], int]:
        """The run of flags that starts at `place`, as keyword arguments, and where it ends."""
        given: dict[str, tuple[str, list[str]]] = {}
        while (flag := _NEXT_FLAG.match(message, place)) and (known := self._keyword(flag["flag"], verb)):
            (keyword, shape), place = known, flag.end()
            if shape == "True" and (state := _ON_OR_OFF.match(message, place)):
                shape, place = str(state[1] == "on"), state.end()
            values = given.setdefault(keyword, (shape, []))[1]
            value = _VALUE.match(message, place)
            if shape not in ("True", "False") and value and (in_command or _is_value(value)):
                values.append(value[1])
                place = value.end()
        return [_argument(keyword, *rest) for keyword, rest in given.items()], place

    def _keyword(self, flag: str, verb: str) -> tuple[str, str] | None:
        """A flag's keyword, and the shape of its value: `True`, `False`, `one`, `list` or `dict`."""
        name = flag.replace("-", "_")
        for each in (verb, *self._verbs):
            for argument in arguments_of(self._verbs[each]):
                if name == f"no_{argument.name}" and argument.kind == "switch":
                    return argument.keyword, "False"
                if name == argument.name:
                    return argument.keyword, "True" if argument.kind in ("flag", "switch") else "one"
            parameters = inspect.signature(self._verbs[each]).parameters
            further = (
                _reading_options() if "options" in parameters else _fields() if "fields" in parameters else {}
            )
            if name in further:
                return further[name]
        return ("db", "one") if name == "db" else None


def _is_value(word: re.Match[str]) -> bool:
    """A plain word after a flag is its value in `--as prices, or`, and not in `--as takes one of`."""
    if not _PROSE.fullmatch(word[1]):
        return True
    return not _JOINING_WORD.fullmatch(word[1]) and bool(_CLAUSE_END.match(word.string, word.end()))


def _argument(keyword: str, shape: str, values: list[str]) -> str:
    name = keyword + "_" * iskeyword(keyword)
    if shape in ("True", "False"):
        return f"{name}={shape}"
    if not values:
        return f"{name}="
    if shape == "dict":
        pairs: dict[str, list[str]] = {}
        for left, _, right in (_unquoted(value).rpartition("=") for value in values):
            pairs.setdefault(left, []).append(right)
        return (
            f"{name}={_json({left: rights if rights[1:] else rights[0] for left, rights in pairs.items()})}"
        )
    return f"{name}={_json([*map(_unquoted, values)]) if shape == 'list' else _literal(values[-1])}"


def _literal(word: str) -> str:
    text = _unquoted(word).removesuffix("...")
    return text if re.fullmatch(r"(0|[1-9][0-9]*)(\.[0-9]+)?|N", text) else _json(text)


def _unquoted(word: str) -> str:
    try:
        return "".join(shlex.split(word))
    except ValueError:
        return word


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


@cache
def _reading_options() -> dict[str, tuple[str, str]]:
    shapes = {"switch": "True", "mapping": "dict", "filter": "dict", "list": "list"}
    return {
        name[2:].replace("-", "_"): (flag.keyword, shapes.get(flag.form, "one"))
        for flag in READING_FLAGS
        for name in flag.names
    }


@cache
def _fields() -> dict[str, tuple[str, str]]:
    from groundrules.domain.facts.fields import FIELDS

    flags = {name for name, field in FIELDS.items() if field.form == "flag"}
    return {name: (name, "True" if name in flags else "one") for name in (*FIELDS, "ratio")}
