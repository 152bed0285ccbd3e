# Replays irace on a table of stored results, and prints the row name of each repeat's winner.
# Usage: Rscript irace_replay.R TABLE.csv BUDGET REPEATS TEST
suppressMessages(library(irace))
given <- commandArgs(trailingOnly = TRUE)
table <- read.csv(given[1], row.names = 1)
scores <- as.matrix(table)

parameters <- readParameters(text = '
algorithm    "" c (ga, ss)
init         "" c (rand, heur, comb)
distance     "" c (hamd, std)               | algorithm == "ss"
subsets      "" c (all, restr)              | algorithm == "ss"
selection    "" c (rws, rws_sc, sex, inc)   | algorithm == "ga"
crossover    "" c (gtx, gox, gpmx, cx, ppx)
neighborhood "" c (rps, aps, scram, ri, vns)
update       "" c (sm, vm)                  | algorithm == "ga"
')
row_of <- function(one) {
  is_ga <- one[["algorithm"]] == "ga"
  paste(
    one[["init"]],
    if (is_ga) "none" else one[["distance"]],
    if (is_ga) one[["selection"]] else one[["subsets"]],
    one[["crossover"]],
    one[["neighborhood"]],
    if (is_ga) one[["update"]] else "refset"
  )
}
look_up <- function(experiment, scenario) {
  list(cost = scores[row_of(experiment$configuration), experiment$instance])
}

for (seed in seq_len(as.integer(given[3]))) {
  scenario <- list(
    targetRunner = look_up, instances = colnames(scores), deterministic = TRUE, seed = seed,
    maxExperiments = as.integer(given[2]), testType = given[4], logFile = "", quiet = TRUE
  )
  capture.output(best <- irace(scenario, parameters))
  cat(row_of(best[1, ]), "\n", sep = "")
}
