"""What `ga` and the Evaluator model."""

from ucverify.model.features import FIRST_RELEASE

FEATURES = FIRST_RELEASE | {
    "period-lengths",
    "limits-by-period",
    "fixed-status",
    "costs-by-period",
    "ramps-by-period",
    "priced-renewables",
    "flexible-loads",
    "soft-balance",
    "reserve-products",
    "ramp-up-reserve",
    "ramp-both-reserve",
    "loads-by-period",
    "line-limits-by-period",
    "soft-lines",
    "cut-off-factors",
}
