"""The spectrum of the switching, which stands between pulses and radiation.

It gives each element's complex weight at any signed harmonic, the covariance of the waveforms, and
whether harmonics +h and -h mirror each other. Only this folder knows what a switch does: the code
for patterns sees weights alone.
"""
