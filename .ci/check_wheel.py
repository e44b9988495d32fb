"""Executes the example notebook where the wheel is installed, and checks what it shows."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import percolatepy as pc
from percolatepy import plugin

assert shutil.which("go") is None
assert Path(pc.__file__).is_relative_to(sys.prefix) and plugin.serve is not None

subprocess.run(["jupyter", "execute", "--inplace", sys.argv[1]], check=True)
outputs = [output for cell in json.loads(Path(sys.argv[1]).read_bytes())["cells"] for output in cell.get("outputs", [])]
shown = [output.get("data", {}) for output in outputs]
assert "PercolateWarning" not in json.dumps(outputs)
assert any(data.get("text/html") in ("", []) for data in shown), "no bar of progress was drawn and wiped"
assert sum("image/png" in data for data in shown) == 2
assert any("tortuosity_factor" in "".join(data.get("text/plain", "")) for data in shown)

printed = subprocess.run(["percolate", "report", "results/notebook", "--json"], check=True, capture_output=True).stdout
os.environ["PATH"] = ""  # the package must find the wheel's program without it
study = pc.load("results/notebook")
d_b = study.estimate("d_b")
assert [e.to_dict() for e in study.estimates] == json.loads(printed)["estimates"]
assert any(d_b.text in "".join(data.get("text/html", "")) for data in shown)
assert d_b.value and d_b.error and abs(d_b.value - 1.6433) < 3 * d_b.error < 0.1
print("The notebook gives", d_b)
