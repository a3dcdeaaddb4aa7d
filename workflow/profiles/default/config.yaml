# Snakemake reads this by itself.
keep-going: true        # one unreadable recording lets the others finish
rerun-incomplete: true  # redo what a killed job left behind
scheduler: greedy       # the jobs are many and short, and need no solver
nolock: true            # erpflow takes its own lock, which a killed run does not leave behind
