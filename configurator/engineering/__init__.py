"""Units, gases, the duty and the sizing formulas, as pure functions."""
