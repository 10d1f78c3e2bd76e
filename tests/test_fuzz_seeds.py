"""The fuzz targets run on their first inputs, so that they cannot go stale unnoticed."""

import re

import pytest

from fuzz_targets import TARGETS, seeds_of


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", TARGETS)
def test_a_target_finds_no_fault_in_its_seeds(name):
    for seed in seeds_of(name) or pytest.skip("needs the package gtkwave"):
        TARGETS[name][0](seed)


def test_the_makefile_runs_every_target(root):
    listed = re.search(r"addprefix fuzz-,(.*)\)", (root / "Makefile").read_text())[1]
    assert listed.split() == list(TARGETS)
