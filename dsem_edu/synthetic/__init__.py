"""Simulated networks and cascades, as in the paper's synthetic experiment."""

from dsem_edu.synthetic.eight_friends import FRIENDS, friends
from dsem_edu.synthetic.patterns import profiles
from dsem_edu.synthetic.simulation import Simulation, simulate

__all__ = ["FRIENDS", "Simulation", "friends", "profiles", "simulate"]
