import os
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("1-verify-a-kernel", ["<b>NOT ELIGIBLE", "<b>ELIGIBLE", "<b>PROVED", "image/png"]),
        ("2-constants-against-parameters", ["127,946", "image/png"]),
        ("3-from-kernel-to-latex", ["2 t + (q - 1) t^{-q}", "<b>VALID"]),
        ("4-audit-a-paper", ["<b>refuted", "printed 901, reproduced 901", "printed 1836, reproduced 1836"]),
        ("5-rank-a-new-family", ["no eligible kernel gets a lower bound"]),
    ],
)
@pytest.mark.filterwarnings("ignore:Jupyter is migrating its paths")
@pytest.mark.slow
def test_the_notebook_runs_and_shows_what_its_text_says(name, expected, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("PATH", os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR", "TMPDIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    data = [output.get("data", {}) for output in outputs]
    shown = " ".join(
        [*(o.get("text", "") for o in outputs), *(d.get("text/markdown", " ".join(d)) for d in data)]
    )
    drawing = [cell for cell in notebook.cells if cell.cell_type == "code" and ".plot(" in cell.source]
    assert sum("image/png" in d for d in data) >= len(drawing)
    assert [text for text in expected if text not in shown] == []
