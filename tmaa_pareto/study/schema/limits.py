"""How large a study may be, beyond the limits on a design. Each is far above real use."""

MAX_FILE_BYTES = 1 << 20
MAX_NESTING = 16
MAX_VALUES = 50_000  # in a file, with its aliases written out
MAX_VALUE_LENGTH = 1000
MAX_NAME_LENGTH = 200

MAX_SLOTS = 131_072  # elements times levels, for `bots` and `sots`
MAX_STEPS = 10**9  # in one range
MAX_NBAR = 100
MAX_OBJECTIVES = 31  # the most that moocore measures a hypervolume in
MAX_EXPONENT = 10  # of a shortfall in a cost
MAX_GOALS = 100
MAX_BASELINES = 1000

MIN_POPULATION = 4  # differential evolution needs a parent and three others
MAX_POPULATION = 10_000
MAX_POPULATION_VALUES = 50_000_000  # population times variables
MAX_EVALUATIONS = 10**12
MAX_SECONDS = 10**8
MAX_SEEDS = 1000
MAX_SEED = 2**63 - 1
MAX_MAGNITUDE = 1e15  # of any other number
