"""The child process's script: `python start.py [package folder]`."""

import importlib
import importlib.util
import sys
from pathlib import Path


def main() -> None:
    here = Path(__file__).resolve().parent
    sys.path[:] = [*sys.argv[1:], *(entry for entry in sys.path if Path(entry).resolve() != here)]
    # Always this copy of the plugin, and always as "clusterscan", whatever its folder is called.
    spec = importlib.util.spec_from_file_location("clusterscan", here.parents[1] / "__init__.py")
    if spec is None:
        raise ImportError("the plugin's folder is incomplete")
    sys.modules["clusterscan"] = importlib.util.module_from_spec(spec)
    importlib.import_module("clusterscan.core.tasks.worker").serve()


if __name__ == "__main__":
    main()
