import pytest


@pytest.fixture
def take(cli, tmp_path):
    """Imports a text into the trial T."""

    def run(text, flags="", name="file.csv"):
        (tmp_path / name).write_text(text)
        return cli("import", tmp_path / name, "--trial", "T", *flags.split())

    return run
