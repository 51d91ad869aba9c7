library(testthat)
library(StatDataML)

results <- as.data.frame(test_check("StatDataML"))

# tools/test installs every program that a test needs, so there a skip is a failure.
if (nzchar(Sys.getenv("SDML_NO_SKIPS")) && any(results$skipped)) {
  stop("skipped: ", toString(results$test[results$skipped]))
}
