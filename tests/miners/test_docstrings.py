"""Every public name explains itself, with an example that runs."""

import doctest
import inspect
import re

import pytest

import miners

FUNCTIONS = [name for name in miners.__all__ if inspect.isfunction(getattr(miners, name))]


@pytest.mark.parametrize("name", miners.__all__)
def test_it_has_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(getattr(miners, name), globs={}):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_describes_each_parameter_and_its_result(name):
    function = getattr(miners, name)
    parameters = re.search(r"(?s)Parameters\n-+\n(.*?)\nReturns\n", inspect.getdoc(function))[1]
    headings = re.findall(r"(?m)^(\w[\w, ]*?)(?: :|$)", parameters)
    assert set(", ".join(headings).split(", ")) == set(inspect.signature(function).parameters)
