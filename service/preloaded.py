"""Importing this loads what calculators and workers need, so that each fork is ready at once."""

import numpy as np
from scipy.linalg import blas

import service.app
import service.cli  # noqa: F401
from wellmargin.design.documents import CheckRequest, RatingsRequest
from worker.runner import build_models

# BLAS reserves its buffers at first use. Under a memory limit that could fail, which it cannot say.
_square = np.eye(200)
blas.dgemm(1.0, _square @ _square, _square)

build_models(CheckRequest, RatingsRequest)
