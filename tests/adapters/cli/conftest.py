import re

import pytest
from click.testing import CliRunner

from groundrules.adapters.cli.main import program

PYTHON_CURE = re.compile(r"\w=\.\.\.|\b[a-z]+\((\)|[a-z_]+=)")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(program, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        # A message that went through an f-string has lost its cures, and gives them as Python.
        assert not PYTHON_CURE.search(result.output), result.output
        return result

    return invoke
