"""Why a law holds: what moves from cell to cell."""
