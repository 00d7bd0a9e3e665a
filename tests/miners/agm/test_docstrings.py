import doctest

import pytest

from miners import _agm


@pytest.mark.parametrize("name", _agm.__all__)
def test_each_public_name_has_an_example_that_runs(name):
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(getattr(_agm, name), globs={}):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
