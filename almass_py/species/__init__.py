"""The contract between the engine and a model, and the list of models."""

from almass_py.species._doubt import Assumption, Harm, cases_of
from almass_py.species._environment import Environment
from almass_py.species._presentation import model_of, presentation_of
from almass_py.species._registry import built_in_base, find_model, model_names, name_for, variant_for
from almass_py.species._species import Species

__all__ = ["Assumption", "Environment", "Harm", "Species", "find_model", "model_names"]
