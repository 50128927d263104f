import tomllib

import ncca_prove
from tests.helpers.support import ROOT, cli


def test_the_package_and_the_program_give_the_projects_version():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert ncca_prove.__version__ == project["version"]
    assert cli("--version").out.split()[-1] == project["version"]
