"""The figure of a Monte Carlo run."""

from dataclasses import replace

from tmaa_pareto.analysis.design.tolerance import ToleranceResult
from tmaa_pareto.antenna.tolerances.band import sampled_band
from tmaa_pareto.antenna.tolerances.monte_carlo import built_batches
from tmaa_pareto.views.charts import palette
from tmaa_pareto.views.charts.chart import Chart, Layer, Style, signed, xy
from tmaa_pareto.views.charts.design_patterns import DesignPatterns
from tmaa_pareto.views.charts.pattern import pattern_chart

_MOST_TRIALS = 5000  # More trials would not move the band's edges by a line's width.


def built_charts(result: ToleranceResult) -> list[Chart]:
    """The pattern, with the band of the arrays that were built, and their sidelobe level."""
    design, charts = result.design, []
    label = signed(f"Built SLL: {result.sll_built:.1f} dB")
    for shown in DesignPatterns(design, result.designed).cuts:
        batches = built_batches(design, min(result.trials, _MOST_TRIALS), result.seed)
        # Both count from the first beam's own peak, which may be above the reference.
        peak = shown.level(shown.beam_peaks[0])
        chart = pattern_chart(shown, band=peak + sampled_band(design, batches, shown.directions))
        level = xy([chart.x.low, chart.x.high], peak + result.sll_built)
        line = Layer("sll_built", "line", level, Style(palette.INK, 1.2, dash="dotted"), label)
        charts.append(replace(chart, layers=[*chart.layers, line]))
    return charts
