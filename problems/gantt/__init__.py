"""Drawing schedules. matplotlib is imported only when something is drawn, and pyplot never."""

from .lanes import GREY, Bar, colour_of, draw_lanes

__all__ = ["GREY", "Bar", "colour_of", "draw_lanes"]
