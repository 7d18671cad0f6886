"""The fixtures that all end-to-end tests have."""
import pytest

import support


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def small_model(tmp_path_factory):
    """A fit of support.synthetic_rows(), with readings.csv beside it. Copy it to change it."""
    folder = tmp_path_factory.mktemp("small")
    readings = support.write_csv(folder / "readings.csv", support.synthetic_rows())
    support.gdal_kpi("fit", "-q", *support.WGS84, "-name", "temperature", "-units", "degC",
                     readings, folder / "small.kpi")
    return folder / "small.kpi"
