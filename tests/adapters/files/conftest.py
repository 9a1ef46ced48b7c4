import pytest

from support.files.file_samples import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
