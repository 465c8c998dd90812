"""Ahmed: four estimators, month by month."""

import warnings

import weibfast as wf

print("Data: the sample's LaGuardia airport, in m/s. The paper does not print its Halabja data.\n")
data = wf.datasets.nycflights13()
here = data["station"] == "LGA"
speed, keys = data["speed"][here] * 0.44704, {"month": data["time"][here].astype("datetime64[M]").astype(int) % 12 + 1}

studies = {
    "likelihood": {"solver": "newton_profile"},
    "rank regression": {"method": "lsm"},
    "mean and sd": {"method": "empirical"},
    "power density": {"method": "power_density"},
}
batches = {name: wf.fit_groups(speed, keys, **options) for name, options in studies.items()}
for parameter in "shape", "scale":
    columns = {name: fits.params[parameter] for name, fits in batches.items()}
    print(wf.Table({**batches["likelihood"].keys, **columns}, f"The {parameter} by month (Table 1)"), end="\n\n")

with warnings.catch_warnings():
    warnings.simplefilter("ignore", wf.FitWarning)  # the paper takes its values as exact, and draws no verdict
    judged = {name: wf.gof(fits, speed, keys=keys) for name, fits in batches.items()}
rows = [{"method": name, "rmse": result.rmse.mean(), "r2": result.r2.mean()} for name, result in judged.items()]
print(wf.Table.from_rows(rows, "Averages over the months, on class frequencies (Table 2)"))
