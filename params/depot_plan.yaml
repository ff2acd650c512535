# What is the cheapest way to meet the demand, given how the fleet has been failing?
# Every figure here is illustrative, and the log is simulated.
study: depot_plan

# One row for each failure that took a locomotive out of service, with its date. Put the path of
# your own file here; the keys of the study failure_log (columns, subsystems, ...) work here too.
# `relkit new depot_plan --from FILE` fills in a file like this from your work orders.
data: example:locomotive_log.csv

# vehicle: bus               # what the report calls them; by default, what the log does

# The fleet and its depot while the log was kept. Times are in days.
# A law is one whole number, or {value: probability}. A duration may be hours: {3 h: 0.8, 2: 0.2}.
depot:
  locomotives: 40                            # or vehicles: 40
  demand: {31: 0.2, 33: 0.5, 35: 0.3}        # locomotives wanted on a day
  # demand_cycle: [35, 35, 35, 35, 35, 28, 0]    # or else a law for each day, repeated
  resource: {26: 0.25, 30: 0.5, 34: 0.25}    # days of work between inspections
  repair_keeps_resource: true                # a repair does not put off the next inspection
  stations:
    P: {channels: 2, duration: {1: 0.8, 2: 0.2}}            # periodic inspection
    B: {channels: 3, duration: {1: 0.5, 2: 0.3, 4: 0.2}}    # depot repair
    Z: {channels: 10, duration: {15: 0.5, 30: 0.5}}         # outside works
    ZB: {channels: 2, duration: {10: 0.7, 30: 0.3}}         # repair after a safety failure
  routing:                                   # where a locomotive goes when it is...
    due: {P: 0.99, Z: 0.01}
    failed: {B: 0.98, Z: 0.01, ZB: 0.01}
    failed_due: {B: 0.98, Z: 0.01, ZB: 0.01}
    # failed_within_3: {P: 0.5, B: 0.5}      # failed with 3 or fewer days of work left
  latent_defects:                            # what diagnostics could find: your own estimate
    share_of_primary: 0.4                    # of the primary failures, those that give warning
    growth: {30: 0.5, 60: 0.5}               # days of work from the first sign to the failure
    detection_probability: 0.85
    failure_routing: {B: 0.65, Z: 0.3, ZB: 0.05}    # if it is not found in time

target:
  readiness: 0.98                            # the share of the demand to be met
  demand: {33: 0.2, 35: 0.5, 37: 0.3}        # leave it out if the demand stays as it was
  # demand_cycle: [37, 37, 37, 37, 37, 30, 0]    # or else a cycle to plan for
  assurance: 0.9                             # name a safer plan if the cheapest is less sure

# What could be bought, with yearly costs. Leave out any lever that you do not have.
levers:
  currency: EUR
  # failure_cost: 1500       # to value the failures avoided; by default, the mean of the log's costs
  locomotives: {cost: 220000, most: 8}
  channels:
    B: {cost: 110000, most: 2}
    P: {cost: 80000, most: 1}
  diagnostics: {cost: 50000, channel_cost: 40000, most_channels: 3, duration: 1}
  repairs:                   # a plan takes at most one of these
    training: {cost: 90000, poor_repairs_prevented: 0.3}
    test runs: {cost: 260000, poor_repairs_prevented: 0.6}

periods: 3650                # days counted in each run
warm_up: 365
replications: 128
seed: 1
