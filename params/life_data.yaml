# How long do components last, and which law do their lives follow?
study: life_data

# Fans of 70 diesel generators, from Nelson, Applied Life Data Analysis (1982).
# Put your own file here: CSV, TSV, XLSX, XLS or ODS, relative to this file.
data: example:generator_fans.csv

# Plain column names are guessed. Otherwise name them; only `time` is needed.
# columns:
#   time: km                   # age at failure or suspension
#   status: event              # failed or suspended
#   count: units               # how many units the row stands for
#   mode: cause                # the failure mode; each gets a fit of its own
#   upper: found_at            # for failures found at inspections; `time` is then last seen working
#   entry: watched_from        # the age at which a unit came under observation
#   installed: km_at_fitting   # `time` is then the date or reading at removal
#   current: km_now            # the present figure of a unit that is still fitted
#   group: supplier            # groups to compare; never guessed
#   name: serial               # for the list of units most at risk
# `relkit check FILE` shows what would be guessed, and what is in doubt.

# exponential, weibull, weibull3, lognormal, gamma, weibull_exponential, or best
law: weibull

confidence: 0.95               # two-sided, for all bounds
b_lives: [1, 50]               # beside B10: the ages by which these percentages fail
ages: [8000]                   # give the reliability at these ages

# Decisions. Ages are in the unit of the lives.
# reference_group: Old              # with columns.group: the others' lives are ratios to its own
# shape: 2                          # a Weibull shape known from experience; no failure is needed
# forecast_horizon: 2000            # failures and spares, if each working unit runs this much more
# spares_chance: 0.95               # of not running out
# costs: {planned: 1, failure: 5}   # your own prices, for the best age of replacement

# With a mode column:
# mode_laws: {surge: exponential}   # a mode's own law, in place of `law`
# wear_modes: [abrasion]            # for weibull_exponential: the modes of the Weibull cause

# Causes that the `causes` block marks as hidden until an inspection; the rest stop the unit.
# hidden_causes: [failure]

resamples: 499                 # for the p-values of the tests of fit; 0 skips them
seed: 1
