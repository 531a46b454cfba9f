"""Why a family fails, how close it is to each limit, and what would fix it."""
