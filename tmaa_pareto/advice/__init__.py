"""Warnings about a study, a design or a front that is valid but probably not what was meant.

`study.py`, `design.py` and `front.py` list the checks that each of those gets, in the order in
which their warnings are printed. Every other file holds the checks on one topic. A check yields
its warnings, each of which says what will happen and what to change.
"""
