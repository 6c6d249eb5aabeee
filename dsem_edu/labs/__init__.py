"""Live labs: sliders, and a picture that follows them.

``lab("tracking")`` opens one of the course's labs. `Lab` and the controls make a new one.
"""

from dsem_edu.labs.catalogue import lab
from dsem_edu.labs.component import Lab
from dsem_edu.labs.controls import choice, log_slider, play_slider, slider, toggle, window_slider

__all__ = ["Lab", "choice", "lab", "log_slider", "play_slider", "slider", "toggle", "window_slider"]
