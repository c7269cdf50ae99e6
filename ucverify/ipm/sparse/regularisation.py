"""How much is added to the diagonal of the Newton system.

It acts as a proximal term around the current iterate: the optimum stays where it is, but long steps are held
back. Too little lets round-off spoil the factorisation, and too much stalls the method. So the amounts on the
variables and on the rows each follow the errors that they cause.
"""

from dataclasses import dataclass
from typing import NamedTuple

_HARMFUL = 10.0  # times the allowance
_SPOILT = 100.0
_MEANINGLESS = 1e12


class Errors(NamedTuple):
    """The largest errors of a direction, as multiples of what is allowed."""

    left: float = 0.0  # after refinement; the others are before it
    round_off: float = 0.0
    from_variables: float = 0.0  # caused by their regularisation
    from_rows: float = 0.0


@dataclass
class Regularisation:
    """Multiples of the usual amounts."""

    variables: float = 1.0
    rows: float = 1.0

    def adapt(self, errors: Errors) -> bool:
        """Returns whether the direction was spoilt by round-off, and should be computed again."""
        left, round_off, from_variables, from_rows = errors
        from_either = max(from_variables, from_rows)
        if not (left < _SPOILT or round_off < max(_SPOILT, 0.1 * from_either)):
            if not round_off < _MEANINGLESS:
                self.variables, self.rows = 10 * self.variables, 10 * self.rows
            elif from_variables < from_rows:
                self.variables *= 100
            else:
                self.rows *= 100
            return True
        if left > _HARMFUL and round_off < from_either:
            if from_variables > from_rows:
                self.variables /= 10
            else:
                self.rows /= 10
        else:
            self.variables /= 2 if self.variables > 1 else 1
            self.rows /= 2 if self.rows > 1 else 1
        return False
