"""Amounts as text, with enough digits at any scale."""


def mw(value: float) -> str:
    if value == 0 or not abs(value) < 1:
        return f"{value + 0.0:,.2f} MW"
    return f"{value:.2f} MW" if abs(value - round(value, 2)) < 1e-3 * abs(value) else f"{value:.3g} MW"


def money(value: float, beside: float | None = None) -> str:
    """To cents, or to five digits of `beside` (the whole of which `value` is a part) if that is small."""
    whole = abs(value if beside is None else beside)
    decimals = 2 if not 1e-12 < whole < 100 else 4 - int(f"{whole:e}".partition("e")[2])
    units, _, fraction = f"{value:z,.{decimals}f}".partition(".")
    return f"{units}.{fraction.rstrip('0'):0<2}" if fraction else units
