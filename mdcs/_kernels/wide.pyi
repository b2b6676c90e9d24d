from mdcs._kernels.narrow import *  # noqa: F403
