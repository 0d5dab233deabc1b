"""The pattern of a planar array: sampling it, and finding its lobes between the samples."""
