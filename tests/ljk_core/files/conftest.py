import functools
import io
import warnings

import pytest

from ljk_core.errors import DataWarning
from ljk_core.files import read_frame, read_series


@pytest.fixture(scope="session")
def noted():
    """Read text, bytes or a path; give the values as a list and the notes as one string."""

    def read(content, *args, **options):
        if isinstance(content, str | bytes):
            content = io.BytesIO(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            values = read_series(content, *args, **options)
        assert [each for each in caught if each.category is not DataWarning] == []
        return values.tolist(), "\n".join(str(each.message) for each in caught)

    return read


@pytest.fixture(scope="session")
def clean(noted):
    """Read content that must raise no note."""

    def read(content, *args, **options):
        values, notes = noted(content, *args, **options)
        assert notes == ""
        return values

    return read


@pytest.fixture(scope="session")
def indexed():
    """Read text as a dated Series, or by `read_frame`; give that and the notes as one string."""

    def read(content, *args, frame=False, **options):
        content = io.StringIO(content) if isinstance(content, str) else content
        reader = read_frame if frame else functools.partial(read_series, dated=True)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = reader(content, *args, **options)
        assert [each for each in caught if each.category is not DataWarning] == []
        return result, "\n".join(str(each.message) for each in caught)

    return read
