import mpmath
import pytest
from reference_support import TYPES, Numbers


@pytest.fixture(params=TYPES)
def numbers(request):
    with mpmath.workdps(50):
        yield Numbers(request.param)
