"""Where elements stand and how directions are counted, for linear and for planar arrays."""
