import io
import os
import subprocess
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

import percolatepy as pc

STUDY = """
variable "sizes" { default = [6, 8, 12, 16, 24, 32, 48] }
variable "samples" { default = 2000 }
variable "p" { default = null }
lattice "hypercubic" "square" {
  dimension = 2
  sizes     = var.sizes
  samples   = var.samples
}
engine "matching" "square" {
  input = lattice.square
  p     = var.p
}
"""
FITS = STUDY + """
observable "backbone_fit" "db" {
  input     = engine.square
  min_omega = 0.7
}
"""


def export(folder, address):
    line = ["percolate", "export", folder, address, "--format=parquet"]
    return pq.ParquetFile(io.BytesIO(subprocess.run(line, check=True, capture_output=True).stdout)).read()


@pytest.mark.filterwarnings("ignore:.*Known only to")
def test_a_study_equals_the_command(command):
    Path("mine.hcl").write_text(FITS)
    printed = subprocess.run(["percolate", "run", "mine.hcl", "--out=want"], check=True, capture_output=True, text=True).stdout
    of_file, of_text = pc.run("mine.hcl"), pc.run(FITS)
    assert of_file.folder == Path("results/mine").absolute() and of_text.folder.parent == of_file.folder.parent
    for study in of_file, of_text, pc.load("want"):
        assert study.complete and "observable.db.fit" in study.tables
        for address in "engine.square", "observable.db.fit":
            assert study.table(address).to_pylist() == export("want", address).to_pylist()
    d_b, row = study.estimate("d_b"), export("want", "observable.db.fit").to_pylist()[0]
    assert all(getattr(d_b, name) == row[name] for name in ("value", "error", "min_omega", "free_value", "free_error"))
    assert d_b is study.estimate("observable.db.d_b") and d_b.text.split(" (")[0] in printed
    assert "assuming ω ≥ 0.7" in d_b.text and d_b.text in repr(study) and d_b.text in study._repr_html_()
    with pytest.raises(pc.UsageError, match="observable.db.d_b"):
        study.estimate("d_f")

    samples = study.table("engine.square")
    pq.write_table(samples, "samples.parquet")
    want = command("fit samples.parquet --x L --y backbone_bonds --y backbone_sites --min-omega 0.7")
    keywords = {"x": "L", "y": ["backbone_bonds", "backbone_sites"], "min_omega": 0.7}
    assert pc.fit(samples, **keywords).to_dict() == pc.fit("samples.parquet", **keywords).to_dict() == want
    with pytest.warns(pc.PercolateWarning, match="does not say its lattice"):
        assert pc.fit(samples.to_pandas(), **keywords).value == want["value"]


def test_collapse_equals_the_command(command):
    sizes, p = np.meshgrid([8, 16, 32, 64, 128], np.linspace(0.4, 0.6, 41))
    y = np.tanh((p - 0.5) * sizes**0.75) + np.random.default_rng(3).normal(0, 0.002, p.shape)
    rows = np.column_stack([sizes.flat, p.flat, y.flat, np.full(p.size, 0.002)])
    np.save("rows.npy", rows)
    got = pc.collapse(rows, size=1, x=2, y=3, error=4, exponent=0, where={1: [16, 32, 64, 128]})
    assert got.to_dict() == command("collapse rows.npy --size 1 --x 2 --y 3 --error 4 --exponent 0 --min-size 16")
    assert abs(got.inv_nu.value - 0.75) < 3 * got.inv_nu.error and got.exponent.fixed


def test_variables_keep_every_digit():
    p = np.linspace(0.5, 0.7, 7)
    assert pc.run(STUDY, vars={"p": p, "sizes": range(4, 5), "samples": np.int32(1)}).table("engine.square")["p"].to_pylist() == list(p)


def test_the_warning_of_a_fit_is_one():
    with pytest.warns(pc.PercolateWarning) as caught:
        got = pc.fit({"L": [4, 8], "M": [9, 30], "e": [1, 1]}, x="L", y="M", error="e")
    assert got.value is None and [str(w.message) for w in caught] == [got.warning] and caught[0].filename == __file__
    with pytest.warns(pc.PercolateWarning, match="observable.db.d_b.*: "):
        study = pc.run(FITS, vars={"samples": 30, "sizes": (4, 8)})
    assert study.estimate("d_b").warnings[0] in repr(study)


def test_text_finds_its_files_and_variables():
    np.save("${odd}.npy", np.ones((4, 5), bool))
    text = """variable "files" {}
    lattice "voxels" "scan" {
      file    = var.files["é"]
      samples = 3
    }
    engine "matching" "scan" { input = lattice.scan }"""
    assert pc.run(text, vars={"files": {"é": Path("${odd}.npy")}}, out="here").table("engine.scan").num_rows == 3
    assert sorted(os.listdir()) == ["${odd}.npy", "here"]


def test_a_study_does_not_give_a_later_runs_tables():
    first, again = (pc.run(STUDY, vars={"samples": 2}) for _ in range(2))
    assert first.table("engine.square").equals(again.table("engine.square"))
    pc.run(STUDY, vars={"samples": 3})
    with pytest.raises(pc.PercolateError, match="a later run"):
        first.table("engine.square")


def test_a_time_limit_returns_what_there_is():
    small = {"sizes": [256], "samples": 10}
    pc.run(STUDY, vars=small)
    with pytest.warns(pc.PercolateWarning) as caught:
        assert pc.run(STUDY, vars=small | {"samples": 10**9}, time_limit=0.3, jobs=1).table("engine.square").num_rows >= 10
    assert "time limit" in str(caught[0].message)


def test_a_plugin_imports_the_helper_from_the_package():
    subprocess.run(["percolate", "plugins", "new", "lattice", "mine", "--python"], check=True, capture_output=True)
    os.remove("mine/percolate_plugin.py")
    script = Path("mine/plugin.py")
    script.write_text(script.read_text().replace("percolate_plugin", "percolatepy.plugin"))
    text = 'plugin "mine" { command = ["python3", "mine/plugin.py"] }\n' + """
    lattice "mine" "a" {
      sizes   = [4]
      samples = 5
    }
    engine "matching" "a" { input = lattice.a }"""
    text += '\nobservable "dangling_ends" "ends" { input = engine.a }'
    with pytest.warns(pc.PercolateWarning):
        pc.run(text, jobs=1, out="half", shard=(0, 2))
    with pytest.warns(pc.PercolateWarning) as caught:  # its fits are out of date, and would need the plugin
        assert pc.load("half").table("engine.a").num_rows == 3
    assert any("needs an outside plugin" in str(w.message) for w in caught)


def test_mistakes():
    with pytest.raises(pc.UsageError, match=r"(?s)standard input.*dimenson"):
        pc.run(STUDY.replace("dimension", "dimenson"))
    with pytest.raises(pc.UsageError, match="cannot read the pipeline"):
        pc.run("absent.hcl")
    with pytest.raises(pc.UsageError, match="the variable p"):
        pc.run(STUDY, vars={"p": float("nan")})
    with pytest.raises(pc.PercolateError, match="absent"):
        pc.load("absent")
    assert os.listdir() == []
    with pytest.warns(pc.PercolateWarning, match="lattice.idle"):
        study = pc.run(STUDY + 'lattice "hypercubic" "idle" {\ndimension = 2\nsizes = [4]\nsamples = 1\n}', vars={"samples": 1})
    with pytest.raises(pc.PercolateError, match="engine.square"):
        study.table("engine.cubic")
