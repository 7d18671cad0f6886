"""From a DataFrame to a map of each calendar month's mean. Run it in a copy of samples/colorado."""
import gdal_kpi
import pandas

readings = pandas.read_csv("readings.csv", dtype={"station": str}, parse_dates=["time"])
model = gdal_kpi.fit(readings, "tmax.kpi", zfield="value", a_srs="EPSG:4326", name="tmax",
                     units="degC", border="border.geojson", dem="elevation.tif", overwrite=True)
means = model.to_xarray(resolution=0.02).groupby("time.month").mean()
means.plot.imshow(col="month", col_wrap=4, aspect=1.35, cmap="RdYlBu_r", center=False,
                  cbar_kwargs={"label": "mean tmax (°C)"}).fig.savefig("monthly_means.png")
