"""What a type checker should make of a user's script. Each `ignore` marks an error that it must find."""

import weibfast as wf

data = wf.io.read("station.csv")
fit = wf.fit(data.speed, recording="auto")
shape: float = fit.params["shape"]
sectors: wf.wind.Sectors = wf.wind.by_sector(data.speed, data.direction)
estimate: float = wf.r.fitdist(data.speed, "weibull").estimate.iloc[0]
best: wf.Fit = wf.compare(data.speed).best
if isinstance(table := wf.io.read("site.tab"), wf.io.FrequencyTable):
    table.fit_sectors()

wf.fit_mny(data.speed)  # type: ignore[attr-defined]
wf.wind.by_sectors(data.speed, data.direction)  # type: ignore[attr-defined]
wf.fit(data.speed, recordng="auto")  # type: ignore[call-arg]
print(data.sped)  # type: ignore[union-attr]
