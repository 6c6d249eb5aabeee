"""Figures from results. Each plotting function takes ``ax=`` and returns the axes."""

from dsem_edu.plots.display import show
from dsem_edu.plots.errors import error_over_time
from dsem_edu.plots.graphs import draw_graph
from dsem_edu.plots.heatmaps import adjacency
from dsem_edu.plots.networks import against_chance, draw_network, edges_over_time, weights_over_time
from dsem_edu.plots.residuals import residual_checks
from dsem_edu.plots.style import method_style, use_style

__all__ = [
    "adjacency",
    "against_chance",
    "draw_graph",
    "draw_network",
    "edges_over_time",
    "error_over_time",
    "method_style",
    "residual_checks",
    "show",
    "use_style",
    "weights_over_time",
]
