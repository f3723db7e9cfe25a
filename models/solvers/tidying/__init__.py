"""Among schedules of equal cost, finds one with fewer changeover minutes."""
