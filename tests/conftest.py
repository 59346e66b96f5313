import os

# The matrices are small and pytest-xdist fills the cores, so BLAS threads would only contend.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
