# A fleet of locomotives and its depot, under the DNB model.
# The paper gives no numbers: all of these are illustrative. Put in your own.
# Time moves in periods, usually days. A law is one whole number, or {value: probability}.
study: fleet
variant: V1                  # V2 has engine diagnostics (station D) before each inspection

locomotives: 40
demand: {30: 0.2, 32: 0.5, 34: 0.3}        # locomotives wanted in a period
resource: {12: 0.25, 14: 0.5, 16: 0.25}    # worked periods until an inspection is due
failure_probability: 0.04                  # per worked period
arrival_probability: 0.0                   # that a new locomotive joins in a period

# Weekdays and seasons: a list with an entry for each period, repeated. The first counted period
# takes the first entry. Each list takes the place of the plain key above.
# demand_cycle: [34, 34, 34, 34, {33: 0.5, 35: 0.5}, 24, 0]
# arrival_cycle: [0.01, 0, 0, 0, 0, 0, 0]

stations:                    # each has channels, a first-come queue and a duration in periods
  P: {channels: 3, duration: {1: 0.8, 2: 0.2}}            # periodic inspection
  B: {channels: 3, duration: {1: 0.5, 2: 0.3, 4: 0.2}}    # repair at the depot
  Z: {channels: 10, duration: {20: 0.5, 40: 0.5}}         # outside works
  ZB: {channels: 2, duration: {10: 0.7, 30: 0.3}}         # repair after a safety failure

# Where a locomotive goes next; U is use and W retirement. Each row sums to 1. The rows idle,
# worked, P, B, Z and ZB lead to U when left out. In V2, D takes the place of P in the rows of U,
# and needs a row such as D: {P: 0.85, B: 0.15}.
routing:
  failed_due: {P: 0.3, B: 0.67, Z: 0.02, ZB: 0.01}    # it failed just as its resource ran out
  due: {P: 0.99, Z: 0.01}
  failed: {B: 0.97, Z: 0.02, ZB: 0.01}
  B: {U: 0.98, Z: 0.02}
  # failed_within_3: {P: 0.8, B: 0.2}    # in place of failed, with 3 or fewer periods left
  # idle_within_2: {P: 1}                # and so for idle and worked

periods: 3650                # counted in each run
warm_up: 365                 # run first, uncounted
replications: 400
seed: 1

# Three additions to the paper's model, off unless given.
# secondary_failures:
#   share: 0.1               # of visits to B that are followed by a secondary failure
#   delay: {0: 0.4, 1: 0.3, 2: 0.2, 3: 0.1}    # periods worked soundly before it
# latent_defects:
#   onset_probability: 0.01  # per worked period
#   growth: 14               # worked periods until the defect fails
#   detection_probability: 0.8    # at one visit to D
#   failure_routing: {B: 0.7, Z: 0.28, ZB: 0.02}    # if its failure is worse than others
# repair_keeps_resource: true     # inspections stay on their cycle through a repair at B

# Decisions to put in results.json. The report shows them in any case, on fewer runs.
# marginal_gains: true       # the worth of one more locomotive, or channel at each station
# target_readiness: 0.98     # the least fleet that reaches it
# other_variant: {diagnostics: {channels: 3, duration: 1}}    # V1 against V2
# option_effects: true       # what each addition that is on does
