import doctest
import importlib
import pkgutil

import pytest

import photopic


def has_examples(module):
    source = module.module_finder.find_spec(module.name).loader.get_source(module.name)
    return ">>>" in source


MODULES = [
    module.name for module in pkgutil.walk_packages(photopic.__path__, "photopic.") if has_examples(module)
]


@pytest.mark.parametrize("name", MODULES)
def test_the_worked_examples_hold(name):
    failed, tried = doctest.testmod(importlib.import_module(name))
    assert tried
    assert not failed
