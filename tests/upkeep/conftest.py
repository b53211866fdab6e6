import pytest

from p300d.cli import main


@pytest.fixture
def run(capsys):
    def run(*words, code=0):
        assert main(list(map(str, words))) == code
        return "".join(capsys.readouterr())

    return run
