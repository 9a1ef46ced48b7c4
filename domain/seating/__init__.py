"""Who may hold a seat in an index, how they rank, and who holds one."""
