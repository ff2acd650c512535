# A k-out-of-n set of wearing elements: how reliable it is, and when to inspect it.
# The values are the paper's: the two pantographs of an EU07 locomotive. A key that is left out
# keeps the value shown here.
study: contact_plates

elements: 2
required: 1                  # so many work at a time; with fewer available the system fails
unit: km                     # of every distance and law below; a label, and hours or cycles serve too

# Each cause has its own law over the distance that an element works. `relkit life` fits them.
#   law: weibull (shape, scale, location) | exponential (rate) | lognormal (mu, sigma)
#        | gamma (shape, scale) | scipy (distribution: fisk, arguments: {c: 4, scale: 25000})
#   effect: hidden (works on, overworn, until an inspection) | stopping (out at once)
causes:
  wear: {law: weibull, shape: 1.361, scale: 17007, location: 10000, effect: hidden}
  random: {law: exponential, rate: 6.94e-6, effect: stopping}

switch_interval: 400         # duty passes to the next element; null if it never does
repair_distance: 400         # the system runs this far before a stopped element is back, new
inspection_interval: 12000   # null for no inspections
renewal_age: null            # an inspection also renews each element that has worked this far

horizon: 3000000
replications: 5000
seed: 1

# Decisions. Each key adds its answer to results.json. The prices here are made up.
#
# costs:                     # the cheapest inspection interval
#   inspection: 150          # of the whole system
#   replacement: 400         # of one element
#   overworn_distance: 0.1   # for each km that an element works overworn
#   system_failure: 20000
#   stop: 0                  # extra, when a replacement follows a stop
# overworn_limit: 0.05       # at most 5% of the work done overworn: the longest such interval,
#                            # and a bound on the cheapest interval and material
# intervals: [3000, 5000, 12000, 18000]    # choose among these only
# renewal_age: best          # in place of null above: the cheapest interval and age together.
#                            # With costs, a number there asks for that too, as the age in use now.
# renewal_ages: [8000, 12000, 16000]       # choose among these only
# materials:                 # compared with the causes above, which count as "present"
#   thick:
#     causes:
#       wear: {law: weibull, shape: 1.361, scale: 17007, location: 20000, effect: hidden}
#     replacement_cost: 600
# history_runs: 1            # every event of so many runs, in tables/history.csv
