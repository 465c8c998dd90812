"""Runs the benchmarks and rewrites the measured parts of docs/performance.md: `make bench`."""

import json
import os
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from matplotlib.figure import Figure

import weibfast as wf

DOCS = Path(__file__).parent.parent / "docs"
CHARTED = "An hourly year, in a batch of 2,000", "Real airport years, as recorded"
RATIO_TABLES = "files", "plain", "other"
FIGURE_TABLES = "file figures", "figures"
FLAGS = (
    "-q",
    "-Wignore",
    "--benchmark-min-rounds=3",
    "--benchmark-max-time=1.5",
    "--benchmark-columns=min,median,rounds",
)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.json")
        command = [sys.executable, "-m", "pytest", "benchmarks", *FLAGS, f"--benchmark-json={path}"]
        subprocess.run(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, cwd=DOCS.parent, check=True)
        return json.loads(path.read_text())


def duration(seconds):
    unit, size = next(
        (unit, size) for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9)) if seconds >= size
    )
    return f"{seconds / size:.3g} {unit}"


def ratio(value):
    """Returns how weibfast compares with a peer that takes this many times as long."""
    if value < 1:
        return f"{1 / value:.1f} times as long"
    return f"{value:,.0f} times as fast" if value >= 20 else f"{value:.1f} times as fast"


def rows(header, lines):
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, ["---"] * len(header), *lines))


def chart(cases):
    figure = Figure((7.5, 4.4), layout="constrained")
    axes = figure.subplots(len(cases), sharex=True, height_ratios=list(map(len, cases.values())))
    for ax, (title, times) in zip(axes, cases.items(), strict=True):
        names = sorted(times, key=times.get, reverse=True)
        rates = [1e9 * times[name] / 8760 for name in names]
        bars = ax.barh(names, rates, color=["#D55E00" if name == "weibfast" else "#0072B2" for name in names], log=True)
        ax.bar_label(bars, [f"{rate:,.0f}" if rate > 100 else f"{rate:.3g}" for rate in rates], padding=3)
        ax.set_title(title, loc="left", fontsize="medium")
        ax.spines[["top", "right"]].set_visible(False)
    ax.set(xlabel="Nanoseconds per value, on a logarithmic axis; less is better", xlim=(0.3, 4 * ax.get_xlim()[1]))
    figure.savefig(DOCS / "performance.png", dpi=110, metadata={"Software": None})


def main():
    results = measure()
    times = {}
    tables = {name: [] for name in (*RATIO_TABLES, *FIGURE_TABLES)}
    for run in results["benchmarks"]:
        info = run["extra_info"]
        lines = tables[info.get("table", "figures")]
        lines += info.get("figures", [])
        if "who" in info:
            case = times.setdefault(run["group"], {})
            case[info["who"]] = run["stats"]["min"] / info["count"]
            if info["who"] != "weibfast":
                about = [run["group"], duration(case["weibfast"])] if len(case) == 2 else ["", ""]
                lines.append([*about, info["who"], ratio(case[info["who"]] / case["weibfast"])])
    machine = results["machine_info"]
    libraries = ", ".join(f"{name} {version(name)}" for name in ("NumPy", "SciPy", "pandas", "polars", "xarray"))
    parts = {
        "machine": f"{machine['cpu']['brand_raw']}, {machine['cpu']['count']} cores, {wf.build_info()['simd']}; "
        f"{machine['system']}, Python {machine['python_version']}, {libraries}.",
        **{name: rows(["Job", "Time", "Peer", "Beside the peer"], tables[name]) for name in RATIO_TABLES},
        **{name: rows(["Measure", "Figure"], tables[name]) for name in FIGURE_TABLES},
    }
    page = (DOCS / "performance.md").read_text()
    for name, text in parts.items():
        page = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- end -->)", lambda m, text=text: f"{m[1]}{text}\n{m[2]}", page, flags=re.S
        )
    (DOCS / "performance.md").write_text(page)
    chart({title: times[title] for title in CHARTED})


if __name__ == "__main__":
    main()
