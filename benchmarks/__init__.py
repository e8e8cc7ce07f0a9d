"""Speed, as ratios to a peer measured in the same run. Run `make bench`."""

import os

# One core each, for us and for the peers.
for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENTURNS_NUM_THREADS"):
    os.environ[name] = "1"
