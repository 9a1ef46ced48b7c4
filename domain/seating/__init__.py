"""Who may hold a seat in an index (its screens and measures), how they rank, and who holds one."""
