"""The longer texts of --help: what each command is for, its examples, and what the methods do."""

import textwrap

from .._model.methods import METHODS
from .._results.display import TERMINAL_WIDTH

# For each command: a line for the list of commands, and then what else its own help should say.
PURPOSES = {
    "inspect": (
        "show what is found in each column of a file",
        "It lists each column's role, unit, gaps and damage, and the flags that would change how the file is read.",
    ),
    "fit": (
        "fit each file, column and group",
        "By default it fits a Weibull, and gives its shape k and its scale A with their standard errors. "
        "For an hourly record, add --recording auto and --errors serial.",
    ),
    "compare": (
        "rank distributions and methods",
        "By default it ranks the Weibull, Rayleigh, gamma and lognormal distributions. "
        "With --method all it ranks the methods for the Weibull.",
    ),
    "report": (
        "write one HTML page about a record",
        "The page has the fit, any damage, the energy, and the wind by direction, month and hour.",
    ),
    "climate": (
        "give the wind by direction, and a turbine's P50 and P90",
        "It fits each direction sector, and allows for rounding and calms without being asked. It takes one record, "
        "one distribution and one method, and always works in m/s. "
        "P50 is the energy that is as likely to be exceeded as not, and P90 is "
        "exceeded with a probability of 90%. An output named .html shows how each step moves the energy, and one "
        "named .yaml is a windIO file for a wake model.",
    ),
    "simulate": (
        "compare methods on simulated Weibull samples",
        "It gives the bias and the root mean square error of each method's shape k and scale A. Without --method it "
        "compares several methods, although the other commands use only mle by default.",
    ),
    "grid": (
        "fit every cell of a NetCDF, Zarr or GRIB cube",
        "A cube holds a series of speeds for each cell of a map. The result holds maps of the shape k and the scale A.",
    ),
    "validate": (
        "make the same fit in R, and show both results",
        "It needs R with fitdistrplus, and rpy2. With --script it writes a script that you can run in R yourself.",
    ),
    "tab": (
        "write a WAsP .tab frequency table",
        "The table counts the speeds in each direction sector, in classes of m/s. It reads one column of speeds. The "
        "table is always in m/s, so --to-unit cannot be used.",
    ),
}
EXAMPLES = {
    "inspect": "weibfast inspect station.csv",
    "fit": """weibfast fit station.csv
  weibfast fit airport.csv --recording auto --errors serial
  weibfast fit mast.csv --column Spd80m --by month --bootstrap block
  weibfast fit *.txt --to-unit m/s --dist weibull --dist gamma -o fits.csv""",
    "compare": """weibfast compare station.csv
  weibfast compare station.csv --method mle --method mge:ADR --rank-by ad
  weibfast compare stations.csv --by station --by month --method all \\
      --rank-by rmse -o table.tex
  weibfast compare station.csv --threshold 0 --threshold fit""",
    "report": """weibfast report station.csv -o report.html
  weibfast report mast.csv --column Spd80m --power-curve turbine.csv -o a.html""",
    "simulate": "weibfast simulate --shape 1.5 2 --n 30 100 --method mle --method lsm",
    "grid": """weibfast grid era5_*.nc --u u100 --v v100 -o fits.nc --map scale.png
  weibfast grid cube.zarr --by season --by sector -o fits.nc""",
    "climate": """weibfast climate mast.csv --column Spd80m --direction Dir78m -o site.yaml
  weibfast climate airport.csv --height 10 --to-height 100 --shear 0.2 \\
      --seasonal --power-curve turbine.csv
  weibfast climate mast.csv --screen --reference era5.csv --to-height 100 \\
      --power-curve turbine.csv --loss wakes=8% -o site.html""",
    "validate": """weibfast validate station.csv
  weibfast validate station.csv --dist gamma --method mge --script fit.R""",
    "tab": "weibfast tab mast.csv --column Spd80m --direction Dir78m -o mast.tab",
}
METHOD_HELP = {
    "mle": "Maximum likelihood. It is the most precise, and the only one that can allow for rounding.",
    "mme": "Moments. It matches the mean and the variance.",
    "mge": "Minimum distance. It brings the fitted cumulative distribution nearest to the observed one.",
    "qme": "Quantile matching. It matches the quartiles, or the quantiles at --probs.",
    "lmom": "L-moments. These are like moments, but steadier in short samples.",
    "mse": "Maximum spacing. It spreads the values' fitted probabilities as evenly as it can.",
    "lsm": "Least squares. It draws a line through the Weibull plot of the sorted speeds.",
    "wlsm": "Weighted least squares. It is like lsm, with less weight on the ends of the plot.",
    "empirical": "Justus's rule. It takes k from the mean and the standard deviation.",
    "lysen": "Lysen's rule. It has the same k, and a simpler formula for A.",
    "power_density": "It takes k from the energy pattern factor, the mean cube over the cubed mean, by a formula.",
    "energy_pattern": "It matches the mean and the power density exactly.",
    "modified_mle": "Maximum likelihood on the midpoints of speed classes.",
    "graphical": "A line through the Weibull plot of the speed classes.",
    "wasp": "WAsP's rule. It matches the power density and the share of speeds above the mean.",
    "histogram": "Least squares between the histogram and the fitted distribution.",
    "equivalent_energy": "It is like histogram, and also matches the power density.",
    "chisq": "It minimises the chi-square statistic of the speed classes.",
    "log_moments": "It matches the mean and the variance of the logarithms of the speeds.",
    "quartiles": "It takes k from the two quartiles, and A from the median.",
}
TEXT_WIDTH = TERMINAL_WIDTH - 2  # argparse leaves this margin too.


def description(command: str) -> str:
    line, more = PURPOSES[command]
    return textwrap.fill(f"{line[0].upper()}{line[1:]}. {more}", TEXT_WIDTH, break_on_hyphens=False)


def methods_text() -> str:
    """Returns a list of the methods, each with its explanation beside it."""
    indent = max(map(len, METHODS)) + 4
    margin = " " * indent
    entries = (
        textwrap.fill(METHOD_HELP[name], TEXT_WIDTH, initial_indent=f"  {name}".ljust(indent), subsequent_indent=margin)
        for name in METHODS
    )
    return "\n".join(["methods (k is the Weibull's shape, and A its scale):", *entries])
