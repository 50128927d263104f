"""Why a total is kept: currents, two-cell flows and slacks."""
