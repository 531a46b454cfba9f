"""Why a family fails, how near a limit it stands, and what would fix it."""
