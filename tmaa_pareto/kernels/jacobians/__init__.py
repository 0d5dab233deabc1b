"""How a design's metrics change with its variables, which local refinement needs.

For sequential quadratic programming on a linear array, `lobes` lists the lobes that set the metrics
in a `lobe_table`, with the help of `beam_lobes`, and finds how their fields change. From those,
`linearised_constraints` makes one linear constraint for each lobe. Larger arrays and planar ones
are refined on the smooth `p_norm` of their patterns instead.
"""
