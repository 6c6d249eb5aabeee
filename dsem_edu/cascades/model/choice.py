"""Which model each value of ``method=`` stands for."""

from dsem_edu.cascades import limits
from dsem_edu.cascades.model.infopath import fit_infopath
from dsem_edu.cascades.model.large import fit_in_blocks, obstacle
from dsem_edu.cascades.model.next_adopter import fit_next_adopter
from dsem_edu.cascades.model.recipe import Model, Recipe
from dsem_edu.cascades.model.sem import fit_sem
from dsem_edu.checks import check_choice, check_options
from dsem_edu.tracking.methods import METHODS
from dsem_edu.tracking.tracker import OPTIONS

MODELS: dict[str, Model] = {"infopath": fit_infopath, "next-adopter": fit_next_adopter}
SEM_SOLVERS = (*METHODS, "working-set")


def choose_model(recipe: Recipe, nodes: int) -> Model:
    """Return the model that a recipe asks for. Any solver stands for the paper's model."""
    if isinstance(recipe.method, str):
        check_choice("method", recipe.method, [*SEM_SOLVERS, *MODELS])
        if recipe.method in MODELS:
            return MODELS[recipe.method]
    check_options(recipe.options, [*OPTIONS, *vars(recipe)])
    if nodes <= limits.MAX_NODES and recipe.n_jobs is None:
        return fit_sem  # Where N×N arrays fit in memory, they are the faster.
    argument = obstacle(recipe)
    if argument is None:
        return fit_in_blocks
    limits.check_nodes(nodes, f"this choice of {argument}")
    if recipe.n_jobs == 1:
        return fit_sem
    raise ValueError(f"n_jobs does not go with this choice of {argument}. Leave one of them out.")
