library(testthat)
library(StatDataML)

# Unlike the results, the reporter also hears of a skip at the top of a file.
reporter <- CheckReporter$new()
test_check("StatDataML", reporter = reporter, filter = if (nzchar(Sys.getenv("SDML_TESTS"))) Sys.getenv("SDML_TESTS"))

# tools/test and tools/test-current-r install all that their tests need, so there a skip is a failure.
# The first leaves some packages to the second, and names them in SDML_MAY_LACK.
reasons <- vapply(reporter$skips$as_list(), function(skip) if (is.character(skip)) skip else conditionMessage(skip), "")
if (nzchar(Sys.getenv("SDML_MAY_LACK"))) {
  reasons <- grep(paste0("\\b(", Sys.getenv("SDML_MAY_LACK"), ")\\b"), reasons, value = TRUE, invert = TRUE)
}
if (nzchar(Sys.getenv("SDML_NO_SKIPS")) && length(reasons) > 0) {
  stop("skipped: ", toString(reasons))
}
