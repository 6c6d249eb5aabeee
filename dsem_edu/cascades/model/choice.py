"""Which model each value of ``method=`` stands for."""

from dsem_edu.cascades.model.infopath import fit_infopath
from dsem_edu.cascades.model.recipe import Model, Recipe
from dsem_edu.cascades.model.sem import fit_sem
from dsem_edu.checks import check_choice
from dsem_edu.tracking.methods import METHODS

MODELS: dict[str, Model] = {"infopath": fit_infopath}
SEM_SOLVERS = (*METHODS, "working-set")


def choose_model(recipe: Recipe) -> Model:
    """Return the model that a recipe asks for. Any solver stands for the paper's model."""
    if not isinstance(recipe.method, str):
        return fit_sem
    check_choice("method", recipe.method, [*SEM_SOLVERS, *MODELS])
    return MODELS.get(recipe.method, fit_sem)
