"""Every comparison, and the file of R's recorded answers."""

from pathlib import Path

from . import analyses, fits, functions, further_fits, inference, l_moment_families, ported_calls, printed_programs

MODULES = fits, further_fits, l_moment_families, inference, functions, ported_calls, analyses, printed_programs
COMPARISONS = [comparison for module in MODULES for comparison in module.COMPARISONS]
RECORDED = Path(__file__).with_name("recorded.json")
