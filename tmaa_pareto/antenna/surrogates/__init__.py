"""Smooth surrogates of the metrics, with analytic gradients, for refining large arrays.

A level is a maximum over directions, and so has kinks. Its surrogate is a p-norm of the sampled
pattern. Gradients come from reverse-mode differentiation, written by hand: each step of

    design -> weights (spectrum.py) -> |F| (sampling.py) -> surrogates (terms.py)

has an `adjoint`, which turns a cost's gradient by the step's output into that by its input. So a
gradient costs one more transform, however many variables there are. metrics.py joins the steps.

`by_x` is the gradient of the cost J by x. For a complex x, it is dJ/dRe(x) + j dJ/dIm(x).
"""
