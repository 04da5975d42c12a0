import pytest

from execvote import InputError
from execvote.host import Registry, read_file
from tests.plugins.formats.helpers import PAIRS, text


@pytest.fixture(scope="session")
def formats():
    return Registry()


@pytest.fixture
def read(write, formats, tmp_path):
    """Read this content as a file. Paths among the options are relative to the test's folder."""

    def read_(content, name="ballots.csv", **options):
        return read_file(write(name, content), formats, options, tmp_path)

    return read_


@pytest.fixture
def stop(read):
    """The message with which the reading of this content stops."""

    def stop_(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value).partition(": ")[2]

    return stop_


@pytest.fixture
def declared(write):
    write("n.csv", text([["Office", "Candidate"], *PAIRS]))
    return {"nominees": "n.csv"}
