"""How large a study may be, beyond the limits on a design. Each is far above real use."""

MAX_FILE_BYTES = 1 << 20
MAX_NESTING = 16
MAX_VALUES = 50_000  # Values in a file, with its aliases written out.
MAX_VALUE_LENGTH = 1000
MAX_NAME_LENGTH = 200

MAX_SLOTS = 131_072  # Elements times levels, for `bots` and `sots`.
MAX_STEPS = 10**9  # Steps in one range.
MAX_NBAR = 100
MAX_OBJECTIVES = 31  # moocore measures no hypervolume in more dimensions.
MAX_EXPONENT = 10  # The exponent of a shortfall in a baseline's cost.
MAX_GOALS = 100
MAX_BASELINES = 1000

MIN_POPULATION = 4  # Differential evolution needs a parent and three others.
MAX_POPULATION = 10_000
MAX_POPULATION_VALUES = 50_000_000  # Population times variables.
MAX_EVALUATIONS = 10**12
MAX_SECONDS = 10**8
MAX_SEEDS = 1000
MAX_SEED = 2**63 - 1
MAX_MAGNITUDE = 1e15  # The magnitude of any number with no limit of its own.
