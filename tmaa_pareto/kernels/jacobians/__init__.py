"""How a design's levels change with its variables, which refining needs."""
