defaults: [default]

template: |
  Run job shop searches and store each run under runs/results. Stored runs are skipped.

    jssp-exp instances=ft10
    jssp-exp -m algorithm=ga,ss crossover=ppx,cx,gox repeats=5
    jssp-exp +experiment=table2 budget=quick
    jssp-exp algorithm=auto instances=shop.csv budget=time budget.seconds=10
    jssp-exp -m hydra/sweeper=race hydra.sweeper.max_runs=300 crossover=ppx,cx init=rand,comb
    jssp-tune algorithm=ga budget=quick

  Read the results with jssp-report, and keep the folder with jssp-runs.
  Add your own elements with --config-dir FOLDER.

  Groups (group=option)

  $APP_CONFIG_GROUPS
  Keys (key=value)

  $CONFIG
  --hydra-help lists Hydra's own flags.
