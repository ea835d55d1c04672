"""How nbval runs the notebooks.

A notebook lists what it cannot run without under "requires" in its metadata: "chromium", "cuda",
"import NAME" for a module that some systems lack, or the names of files in the folder that OTAPI_DATA points
to. Where one is absent, it is reported as skipped.
"""

import os
import shutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

# Two notebooks run at a time, so each gets one core. Kernels start in their notebook's folder.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
if os.environ.get("OTAPI_DATA"):
    os.environ["OTAPI_DATA"] = str(Path(os.environ["OTAPI_DATA"]).resolve())


def is_present(requirement):
    if requirement == "chromium":
        return shutil.which("chromium") is not None
    if requirement.startswith("import "):
        return find_spec(requirement.removeprefix("import ")) is not None
    if requirement == "cuda":
        return shutil.which("nvidia-smi") is not None and import_module("torch").cuda.is_available()
    folder = os.environ.get("OTAPI_DATA")
    return bool(folder) and (Path(folder) / requirement).exists()


def pytest_collection_modifyitems(items):
    for item in items:
        # Stored outputs are for readers; the assertions in the cells are the tests.
        item.cell.outputs = []
        absent = [name for name in item.parent.nb.metadata.get("requires", []) if not is_present(name)]
        if absent:
            item.add_marker(pytest.mark.skip(reason=f"needs {', '.join(absent)}"))
