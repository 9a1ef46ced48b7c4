"""Mutation testing of the functions in domain/: `python tools/mutate.py --results FILE tests/rules`.

No file is changed. Each mutant is swapped into a forked copy of this process, which runs the tests that
reach its line until one fails. Mutants come in a seeded random order, so a run that is cut short is a fair
sample. Given the same results file again, it goes on where it stopped; `--again` retries the survivors.
Several processes may share one results file. `--patience` gives up on a mutant after so many seconds, which
makes a quick first pass: a row whose `ran` is below its `tests` has not met every test yet.
Wording (text, f-strings and what is raised) and module-level constants are not mutated.
"""

import argparse
import ast
import gc
import hashlib
import json
import os
import pickle
import pkgutil
import signal
import sys
import time
from collections import Counter, defaultdict
from importlib import import_module
from itertools import chain
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import pytest
from _pytest.runner import runtestprotocol

import groundrules

DOMAIN = Path(groundrules.__file__).parent / "domain"
SWAPS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd, ast.LShift: ast.RShift,
    ast.And: ast.Or, ast.Or: ast.And, ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is, ast.In: ast.NotIn,
    ast.NotIn: ast.In,
}  # fmt: skip
OPPOSITES = {"min": "max", "any": "all", "above": "at_least", "on_or_after": "on_or_before"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()} | {"sorted": "list", "reversed": "list"}


class Mutant(NamedTuple):
    id: str
    path: Path
    function: str
    node: ast.AST
    replacement: ast.AST
    lines: range


def changed(node, **fields):
    return type(node)(**dict(ast.iter_fields(node)) | fields)


def variants(node):
    match node:
        case ast.BinOp() | ast.AugAssign() if type(node.op) in SWAPS:
            yield changed(node, op=SWAPS[type(node.op)]())
        case ast.BoolOp():
            for place in range(len(node.values)):
                rest = node.values[:place] + node.values[place + 1 :]
                yield changed(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.Compare():
            for place, op in enumerate(node.ops):
                yield changed(node, ops=[*node.ops[:place], SWAPS[type(op)](), *node.ops[place + 1 :]])
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(value + 1)
        case ast.Name(id=name, ctx=ast.Load()) if name in OPPOSITES:
            yield changed(node, id=OPPOSITES[name])
        case ast.Attribute(attr=name) if name in OPPOSITES:
            yield changed(node, attr=OPPOSITES[name])
        case ast.IfExp():
            yield from (node.body, node.orelse)
        case ast.If():
            yield changed(node, test=ast.UnaryOp(ast.Not(), node.test))
        case ast.Expr(value=ast.Call()) | ast.Delete() | ast.Break() | ast.Continue() | ast.Raise():
            yield ast.Pass()
        case ast.Assign(targets=[ast.Subscript() | ast.Attribute()]):
            yield ast.Pass()


def mutable_nodes(node, statement):
    """Each node with the statement that holds it."""
    statement = node if isinstance(node, ast.stmt) else statement
    yield node, statement
    if not isinstance(node, ast.JoinedStr | ast.Raise | ast.Assert):
        skipped = [getattr(node, name, None) for name in ("annotation", "returns")]
        for child in ast.iter_child_nodes(node):
            if child not in skipped:
                yield from mutable_nodes(child, statement)


def functions_of(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef):
            yield node.name, node
        elif isinstance(node, ast.ClassDef):
            yield from ((f"{node.name}.{name}", inner) for name, inner in functions_of(node))


def mutants_of(path):
    seen = Counter()
    for name, function in functions_of(ast.parse(path.read_text())):
        for node, statement in (pair for part in function.body for pair in mutable_nodes(part, part)):
            for replacement in variants(node):
                # With no line number, an id outlives edits elsewhere in the file.
                old, new = (ast.unparse(part).partition("\n")[0] for part in (node, replacement))
                words = f"{path.relative_to(DOMAIN)} {name}: {old} => {new}"
                seen[words] += 1
                last = statement.body[0].lineno - 1 if hasattr(statement, "body") else statement.end_lineno
                lines = range(statement.lineno, max(last, node.lineno) + 1)
                yield Mutant(f"{words} #{seen[words]}", path, name, node, replacement, lines)


def code_named(code, name):
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from [inner] if inner.co_qualname == name else code_named(inner, name)


def swap_in(mutant, function):
    def place(node):
        return type(node), [getattr(node, name, None) for name in node._attributes]

    class Replace(ast.NodeTransformer):
        def visit(self, node):
            return mutant.replacement if place(node) == place(mutant.node) else self.generic_visit(node)

    tree = Replace().visit(ast.parse(mutant.path.read_text()))
    (code,) = code_named(compile(ast.unparse(tree), str(mutant.path), "exec"), mutant.function)
    function.__code__ = code


def passes(item):
    return not any(report.failed for report in runtestprotocol(item, log=False, nextitem=None))


class Mutator:
    def __init__(self, options):
        self.options, self.kills = options, defaultdict(Counter)

    def pytest_runtestloop(self, session):
        for module in pkgutil.walk_packages([str(DOMAIN)], "groundrules.domain."):
            import_module(module.name)
        things = gc.get_objects()
        self.functions = {
            (thing.__code__.co_filename, thing.__code__.co_qualname): thing
            for thing in things
            if type(thing) is FunctionType
        }
        self.caches = [
            thing
            for thing in things
            if type(thing).__name__ == "_lru_cache_wrapper"
            and str(thing.__module__).startswith("groundrules.domain")
        ]
        self.items = session.items
        self.measure_coverage()
        gc.freeze()
        # A test that fails or overruns merely by being in a fork would seem to kill every mutant.
        if (unfit := self.killer_of(None, range(len(self.items)))[0]) is not None:
            pytest.exit(f"{self.items[unfit].nodeid} fails in a fork with no mutant", 1)
        self.try_mutants()
        return True

    def forget(self):
        for cache in self.caches:
            cache.cache_clear()

    def measure_coverage(self):
        """Traces are kept beside the results until domain/ or the test's own file changes."""
        kept = self.options.results.with_suffix(".coverage")
        known = pickle.loads(kept.read_bytes()) if kept.exists() else {}
        source = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(DOMAIN.rglob("*.py"))))
        self.reached_by, self.seconds, warmed = defaultdict(set), [], set()
        for number, item in enumerate(self.items):
            key = (source.digest(), str(item.path), item.path.stat().st_mtime, item.nodeid)
            # One test of each file always runs, so that no fork pays for its imports.
            if key not in known or item.path not in warmed:
                known[key] = self.traced(item)
                warmed.add(item.path)
            lines, seconds = known[key]
            self.seconds.append(seconds)
            for line in lines:
                self.reached_by[line].add(number)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(known))
        draft.replace(kept)
        self.forget()

    def traced(self, item):
        lines, folder, start = set(), str(DOMAIN), time.process_time()

        def trace(frame, event, _):
            if not frame.f_code.co_filename.startswith(folder):
                return None
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return trace

        self.forget()
        sys.settrace(trace)
        passed = passes(item)
        sys.settrace(None)
        if not passed:
            pytest.exit(f"{item.nodeid} fails with no mutant", 1)
        return lines, time.process_time() - start

    def tests_for(self, mutant):
        """By turns: a proven killer, and a test that reaches rarely reached lines close to the mutant."""
        path, line = str(mutant.path), mutant.node.lineno
        reaching = set().union(*(self.reached_by[path, near] for near in mutant.lines))
        rarity, turns, order = Counter(), Counter(), []
        for near in range(line - 10, line + 11):
            for number in (tests := self.reached_by[path, near]):
                rarity[number] += 1 / len(tests) / (1 + abs(near - line))
        for number in sorted(reaching):
            turns[name := self.items[number].nodeid.partition("[")[0]] += 1
            proven = (-self.kills[scope][number] for scope in (mutant.function, mutant.path))
            order.append((*proven, turns[name], number))
        by_kills = [entry[-1] for entry in sorted(order)]
        by_rarity = sorted(by_kills, key=lambda number: -rarity[number] / self.seconds[number])
        return list(dict.fromkeys(chain.from_iterable(zip(by_kills, by_rarity, strict=True))))

    def killer_of(self, mutant, tests):
        """The test that failed, crashed or hung (None if the mutant survived), and how many ran."""
        reading, writing = os.pipe()
        if (child := os.fork()) == 0:
            status = 2
            try:
                if mutant is not None:
                    swap_in(mutant, self.functions[str(mutant.path), mutant.function])
                status = 1
                for number in tests:
                    os.write(writing, f"{number} ".encode())
                    signal.setitimer(signal.ITIMER_PROF, 1.5 + 3 * self.seconds[number])
                    signal.alarm(30)
                    if not passes(self.items[number]):
                        break
                    if mutant is not None and time.process_time() > self.options.patience:
                        status = 0
                        break
                else:
                    status = 0
            finally:
                os._exit(status)
        os.close(writing)
        with os.fdopen(reading) as started:
            numbers = started.read().split()
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status == 2:
            pytest.exit(f"{mutant.id} could not be applied", 1)
        return int(numbers[-1]) if status else None, len(numbers)

    def try_mutants(self):
        options, deadline = self.options, time.monotonic() + self.options.minutes * 60
        paths = [path for path in sorted(DOMAIN.rglob("*.py")) if path.stem not in options.without.split(",")]
        mutants = {mutant.id: mutant for path in paths for mutant in mutants_of(path)}
        order = sorted(mutants, key=lambda name: hashlib.sha256(f"{options.seed} {name}".encode()).digest())
        numbers = {item.nodeid: number for number, item in enumerate(self.items)}
        share, shares = map(int, options.share.split("/"))
        options.results.touch()
        results = {}
        with options.results.open() as rows:

            def catch_up():
                for row in map(json.loads, rows):
                    results[row["id"]] = row
                    if row["id"] in mutants and row["killer"] in numbers:
                        self.note_kill(mutants[row["id"]], numbers[row["killer"]])

            catch_up()
            for name in order[share - 1 :: shares]:
                if time.monotonic() > deadline:
                    break
                earlier = results.get(name)
                if earlier and not earlier["killer"] if options.again else not earlier:
                    self.try_mutant(mutants[name])
                    catch_up()
        tried = [results[name] for name in mutants if name in results]
        killed = sum(bool(row["killer"]) for row in tried)
        print(f"\n{killed} killed of {len(tried)} tried, of {len(mutants)} mutants.")

    def try_mutant(self, mutant):
        reaching = self.tests_for(mutant)
        tests = [number for number in reaching if (self.options.again or "") in self.items[number].nodeid]
        killer, ran = self.killer_of(mutant, tests) if tests else (None, 0)
        name = None if killer is None else self.items[killer].nodeid
        row = {"id": mutant.id, "line": mutant.node.lineno, "tests": len(reaching), "ran": ran}
        with self.options.results.open("a") as file:
            print(json.dumps(row | {"killer": name}), file=file)

    def note_kill(self, mutant, number):
        self.kills[mutant.function][number] += 1
        self.kills[mutant.path][number] += 1


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=Path, required=True, help="a JSON Lines file, appended to")
    parser.add_argument("--minutes", type=float, default=600)
    parser.add_argument("--patience", type=float, default=600, help="CPU seconds to spend on one mutant")
    parser.add_argument("--without", default="", metavar="A,B", help="modules to leave out")
    parser.add_argument("--share", default="1/1", metavar="I/N", help="take every Nth mutant from the Ith")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--again", nargs="?", const=":", metavar="TEXT", help="on tests whose id holds TEXT")
    known, for_pytest = parser.parse_known_args()
    sys.exit(pytest.main(["-q", "--tb=no", "-p", "no:cacheprovider", *for_pytest], plugins=[Mutator(known)]))
