"""`Forest`, its capabilities, and the hooks that a structure supplies."""
