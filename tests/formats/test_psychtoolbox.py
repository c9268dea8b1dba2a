import numpy as np
import pytest
from scipy.io import loadmat

from support.commands import photopic, refused


def exported(record, *options):
    photopic("export", record, "--format", "ptb", "--out", "gamma.mat", *options)
    return loadmat("gamma.mat", simplify_cells=True)


def test_the_table_has_each_name_that_labs_use_and_its_origin(record):
    file = exported(record, "--size", 1024)
    assert file["gammaTable"].shape == (1024, 3)
    for name in ("gammatable", "gamma_table"):
        np.testing.assert_array_equal(file[name], file["gammaTable"])
    assert file["photopic"]["record"] == "run.h5"
    assert "VIRTUAL" in file["photopic"]["origin"]


def test_another_fit_can_be_named(record):
    assert "red gog," in exported(record, "--fit", "gog")["photopic"]["fit"]


@pytest.mark.parametrize(
    ("options", "message"),
    [(("--size", 1), "from 2 to"), (("--axis", "gray"), "'grey'"), (("--fit", "cubic"), "no fit 'cubic'")],
)
def test_a_bad_option_is_named(record, options, message):
    assert message in refused("export", record, "--out", "gamma.mat", *options)
