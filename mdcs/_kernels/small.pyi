from mdcs._kernels.narrow import Frontier as Frontier
from mdcs._kernels.narrow import Unfolding as Unfolding
