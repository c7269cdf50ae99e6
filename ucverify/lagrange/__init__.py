"""The search for prices that prove a high lower bound. The audit, not this package, says what they prove."""
