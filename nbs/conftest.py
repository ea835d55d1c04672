"""How nbval runs the notebooks. testing.ipynb explains their requirements."""

import os
from pathlib import Path

import pytest

from otapi_nb.testing import is_present

# Two notebooks run at a time, so each gets one core. Kernels start in their notebook's folder.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
if os.environ.get("OTAPI_DATA"):
    os.environ["OTAPI_DATA"] = str(Path(os.environ["OTAPI_DATA"]).resolve())


def pytest_collection_modifyitems(items):
    for item in items:
        # Stored outputs are for readers; the assertions in the cells are the tests.
        item.cell.outputs = []
        absent = [name for name in item.parent.nb.metadata.get("requires", []) if not is_present(name)]
        if absent:
            item.add_marker(pytest.mark.skip(reason=f"needs {', '.join(absent)}"))
