"""Charts as HoloViews objects, for the screen and for paper."""
