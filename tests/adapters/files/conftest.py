import pytest

from support.file_samples import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
