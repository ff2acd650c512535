# What is it worth to prevent the failures that follow a poor repair?
# The values are those of Muślewski, Woropay and Bojar, but for daily_mileage. Time is in days.
study: failure_stream

# From one primary failure to the next: generalised gamma, with the paper's b, p and ν.
# {scale: 30} alone is a Poisson stream with a primary failure every 30 days.
primary_gap: {scale: 1, shape: 5, power: 1.25}
secondaries: 2                      # the Poisson mean after each primary failure
secondary_gap: {order: 3, rate: 2}  # Erlang, with mean order / rate
events: 500                         # failures in one stream
daily_mileage: 200                  # km; illustrative

# Repair effectiveness today: primary failures over all failures.
subsystems: {IE: 0.326, PN: 0.357, NA: 0.302, SI: 0.303, HA: 0.363}
reductions: [0, 25, 50, 75, 100]    # cuts in secondary failures, in per cent
replications: 400                   # streams for each subsystem and cut
seed: 1
