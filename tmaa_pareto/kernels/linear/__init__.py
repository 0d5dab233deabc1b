"""The pattern of a linear array: sampling it, and finding its lobes between the samples."""
