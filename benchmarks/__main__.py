"""Runs every benchmark, or those named on the command line."""

import sys

from benchmarks import (
    design,
    files,
    large_portfolio,
    lifetime,
    operations,
    sampling,
    scaling,
    since,
    workbench,
)

BENCHMARKS = {
    "monte-carlo": sampling.monte_carlo,
    "rare-event": sampling.rare_event,
    "check": design.check,
    "operation": operations.operation,
    "selection": design.selection,
    "workbench": workbench.edit_to_verdict,
    "lifetime": lifetime.twenty_years,
    "rare-life": lifetime.rare_life,
    "life-portfolio": lifetime.portfolio,
    "examples": since.examples,
    "risk-selection": since.selection,
    "files": files.large_files,
    "file-limits": files.files_at_the_limits,
    "growth": scaling.growth,
    "wells": scaling.portfolios,
    "large-portfolio": large_portfolio.large_portfolio,
    "labels": scaling.label_filters,
    "memory": scaling.memory,
    "workers": scaling.workers,
    "chunk-cost": scaling.chunk_cost,
}

for name in sys.argv[1:] or BENCHMARKS:
    print(f"\n{name}", flush=True)
    BENCHMARKS[name]()
