from ._errors import DatabaseError as DatabaseError
from ._errors import InfeasibleDemandError as InfeasibleDemandError
from ._errors import InputError as InputError
from ._errors import LimitError as LimitError
from ._errors import MdcsError as MdcsError
from ._info import info as info
from ._model.network import Network as Network
from ._model.problem import Problem as Problem
from ._paper.tracing import Trace as Trace
from ._paper.tracing import trace as trace
from ._proof.validation import Validation as Validation
from ._proof.validation import validate as validate
from ._proof.verification import Fault as Fault
from ._proof.verification import Verification as Verification
from ._proof.verification import recheck as recheck
from ._proof.verification import verify as verify
from ._readers.reading import read_network as read_network
from ._results.cut_sets import CutSet as CutSet
from ._results.cut_sets import CutSets as CutSets
from ._results.stored import read_result as read_result
from ._solving import define_problem as define_problem
from ._solving import minimal_d_cut_sets as minimal_d_cut_sets
from ._solving import solve as solve

__version__: str
