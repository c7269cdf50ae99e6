"""1-OPT and 2-OPT (6.2.8). The search ends at the first improvement."""

from ucverify.ga.thesis.fitness import Evaluator, evaluate
from ucverify.jit.decorators import entry_kernel
from ucverify.model.arrays import Bools, Ints

_ONE_GENE, _TWO_UNITS, _TWO_HOURS = range(3)


@entry_kernel
def improve(evaluator: Evaluator, on: Bools, running: Bools, stop: Ints) -> bool:
    """Flips one gene; then two units in one hour; then two hours of one unit. Keeps a flip that helps."""
    units, hours = on.shape
    to_beat = evaluate(evaluator, on, running)
    for move in (_ONE_GENE, _TWO_UNITS, _TWO_HOURS):
        for unit in range(units):
            for hour in range(hours):
                on[unit, hour] ^= True
                if move == _ONE_GENE and evaluate(evaluator, on, running) < to_beat:
                    return True
                partners = on[unit + 1 :, hour] if move == _TWO_UNITS else on[unit, hour + 1 :]
                for partner in range(len(partners) if move != _ONE_GENE and not stop[0] else 0):
                    partners[partner] ^= True
                    if evaluate(evaluator, on, running) < to_beat:
                        return True
                    partners[partner] ^= True
                on[unit, hour] ^= True
                if stop[0]:
                    return False
    return False
