"""The corners of the CF conventions, in files that the netCDF library writes."""
import netCDF4
import numpy as np
import pytest

import support
from osgeo import osr

LON, LAT = np.array([11, 11.5, 10.6, 11.2, 10.9]), np.array([49, 49.2, 49.4, 48.7, 49.1])


def write(kind="f8", fill=None, values=None, form="NETCDF4", place=None, feature="timeSeries",
          units="hours since 2024-03-01", **attributes):
    """Five stations at two times. The last reading is never written."""
    with netCDF4.Dataset("in.nc", "w", format=form) as file:
        file.featureType = feature
        file.createDimension("n", 5)
        if feature != "point":
            file.createDimension("time", 2)
        along = ("n",) if feature == "point" else ("n", "time")
        time = file.createVariable("time", "f8", along[-1:])
        time.units, time[:] = units, 0 if feature == "point" else [0, 1]
        (place or in_degrees)(file)
        variable = file.createVariable("t", kind, along, fill_value=fill)
        variable.setncatts(attributes)
        variable.set_auto_maskandscale(False)
        values = np.arange(21, 26) if values is None else values
        if feature == "point":
            variable[:] = values
        else:
            variable[:, 0], variable[:4, 1] = values, values[:4]


def in_degrees(file):
    for name, values, units in ("a", LON, "degree_E"), ("b", LAT, "degree_N"):
        variable = file.createVariable(name, "f8", ("n",))
        variable.units, variable[:] = units, values


def assert_reads(expected, count=9):
    assert f"Read {count} readings" in support.gdal_kpi("fit", "in.nc", "m.kpi").stdout
    support.write_csv("p.csv", zip(LON, LAT), ["lon", "lat"])
    assert support.sample("m.kpi", "p.csv").reshape(5, -1)[:, 0] == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["i2", "u2", "i4", "u4", "i8", "u8", "f4"])
def test_a_cell_that_was_never_written_is_a_gap(kind):
    write(kind, scale_factor=.01, missing_value=np.array(7, kind))
    assert_reads(np.arange(21, 26) / 100)


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("size, fill", [(1, -1), (2, -1), (2, None), (4, -1), (4, None)])
def test_unsigned(form, size, fill):
    scale = 40 / 256 ** size
    whole = np.round(np.array([15, 19, 21, 28, 32]) / scale).astype(f"u{size}")
    write(f"i{size}", fill, whole.view(f"i{size}"), form, _Unsigned="true", scale_factor=scale)
    assert_reads(whole * scale)


@pytest.mark.parametrize("false_easting, with_wkt", [(500, False), (5e5, False), (5e5, True)])
def test_axes_in_kilometres(false_easting, with_wkt):
    wgs84, utm = osr.SpatialReference(), osr.SpatialReference()
    wgs84.SetFromUserInput("OGC:CRS84")
    utm.ImportFromEPSG(32632)
    metres = np.array(osr.CoordinateTransformation(wgs84, utm).TransformPoints(np.c_[LON, LAT]))

    def in_kilometres(file):
        for axis, name in enumerate("xy"):
            variable = file.createVariable(name * 2, "f8", ("n",))
            variable.units, variable.standard_name = "km", f"projection_{name}_coordinate"
            variable[:] = metres[:, axis] / 1000
        file.createVariable("crs", "i4").setncatts({
            "grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": 9.,
            "latitude_of_projection_origin": 0., "scale_factor_at_central_meridian": .9996,
            "false_easting": float(false_easting), "false_northing": 0.,
            "semi_major_axis": 6378137., "inverse_flattening": 298.257223563,
            **({"crs_wkt": utm.ExportToWkt()} if with_wkt else {})})

    write(place=in_kilometres, grid_mapping="crs")
    support.gdal_kpi("fit", "-t_srs", "EPSG:4326", "in.nc", "m.kpi")
    support.write_csv("p.csv", zip(LON, LAT), ["lon", "lat"])
    got = support.sample("m.kpi", "p.csv", *support.WGS84)
    assert got[::2] == pytest.approx(np.arange(21, 26), abs=1e-4)


@pytest.mark.parametrize("units, first", [("Hours Since 2024-03-01", "2024-03-01T00"),
                                          ("msec since 2024-03-01", "2024-03-01T00"),
                                          ("hours since 2024-03-14 -06:00", "2024-03-14T06")])
def test_points_and_units_of_time(units, first):
    write(feature="point", units=units)
    assert f"5 stations at {first}" in support.gdal_kpi("fit", "in.nc", "m.kpi").stdout
