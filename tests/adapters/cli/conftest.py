import pytest
from click.testing import CliRunner

from groundrules.adapters.cli.main import program


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(program, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke
