"""Every comparison, and the file of R's recorded answers."""

from pathlib import Path

from . import fits, further_fits, inference, printed_programs

COMPARISONS = [*fits.COMPARISONS, *further_fits.COMPARISONS, *inference.COMPARISONS, *printed_programs.COMPARISONS]
RECORDED = Path(__file__).with_name("recorded.json")
