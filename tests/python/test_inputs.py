"""Several followers from the builder, and MPS files."""

import gzip
import pickle

import pytest

import bicert

MPS = """NAME
ROWS
 N cost
 G link
COLUMNS
 x cost -1 link -1
 y cost 0.3 link 1
BOUNDS
 UP B x 10
ENDATA
"""
AUX = "N 1\nM 1\nLC 1\nLR 0\nLO 1\n"


def test_the_builder_states_several_followers():
    builder = bicert.ModelBuilder()
    builder.leader.minimize(0)
    for name in ("east", "west"):
        firm = builder.add_follower(name)
        made = firm.variable(f"{name}_made", integer=True)
        firm.maximize(made)
        firm.subject_to(made <= 2, "cap")
    assert builder.build().names.g == ["east.cap", "west.cap"]
    assert "follower west:\n  var west_made integer;" in str(builder)


def test_an_mps_file_finds_its_aux_file_or_is_given_it(tmp_path):
    file = tmp_path / "small.mps.gz"
    file.write_bytes(gzip.compress(MPS.encode()))
    with pytest.raises(bicert.InputError, match="needs an AUX file"):
        bicert.Model.load(file)
    (tmp_path / "small.txt").write_text(AUX)
    (tmp_path / "other").write_text(AUX.replace("LO 1", "LO -1\nOS -1"))
    for model in (bicert.Model.load(file), bicert.Model.load(file, aux=tmp_path / "other")):
        result = bicert.solve(pickle.loads(pickle.dumps(model)))
        assert (result.name, result.F) == ("small", -7)
        assert bicert.check(result.certificate, model=model)
