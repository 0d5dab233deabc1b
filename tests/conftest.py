import gc

from hypothesis import HealthCheck, settings

# The libraries leave a million objects, which the collector would otherwise search very often.
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
