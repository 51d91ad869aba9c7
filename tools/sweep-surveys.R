# Edits SPSS and Stata files at random between reads and writes, and counts the variables whose rows change
# their label or code. Run it from the package's folder, with the package installed:
#   Rscript tools/sweep-surveys.R FILE...

library(StatDataML)
for (helper in c("expectations", "edits")) source(sprintf("tests/testthat/helper-%s.R", helper))

for (file in commandArgs(TRUE)) {
  set.seed(1)
  outcome <- tryCatch(edit_at_random(file, 6), error = conditionMessage)
  if (is.list(outcome)) {
    changed <- paste(c(length(outcome$changed), utils::head(outcome$changed, 3)), collapse = " ")
    outcome <- sprintf("%d labelled, %d warnings, changed: %s", outcome$checked, length(outcome$said), changed)
  }
  cat(basename(file), ": ", outcome, "\n", sep = "")
}
