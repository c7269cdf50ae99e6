"""write_to_pypsa."""

from ucverify.audit.judge import audit
from ucverify.formats.pypsa_network.live import LiveNetwork, is_live
from ucverify.formats.pypsa_network.reader import read_network
from ucverify.formats.pypsa_network.writing import write_results
from ucverify.model.errors import InputError
from ucverify.results.solution import Solution


def write_to_pypsa(solution: Solution, network: LiveNetwork) -> None:
    """Store the solution in a live `pypsa.Network`, in place of any that it holds.

    The schedule is audited against the network as it stands, and nothing is written unless it passes.
    """
    if not isinstance(solution, Solution):
        raise InputError(
            f"solution: give the result of `solve` or `dispatch`, not a {type(solution).__name__}"
        )
    if not is_live(network):
        raise InputError(f"network: give a pypsa.Network, not a {type(network).__name__}")
    if solution.audited is None:
        raise InputError(f"the solution has no schedule: its status is {solution.status}")
    read, on, output = read_network(network), solution.audited.on, solution.audited.output
    case, solved = read.case, solution.case
    if (case.rows, case.hours) != (solved.rows, solved.hours):
        raise InputError(
            f"the solution of case {solved.name} is not for this network: their components or periods differ"
        )
    audited = audit(case, on, output)
    if not audited.feasible:
        raise InputError(
            "the solution does not meet this network's constraints",
            *(f"period {each.hour}: {each.message}" for each in audited.violations),
        )
    write_results(network, read, on, output, audited.flows, audited.cost)
