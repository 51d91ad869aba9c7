layouts <- list(NULL, FALSE, TRUE)

through_file <- function(x, ...) {
  file <- tempfile()
  on.exit(unlink(file))
  writeSDML(x, file, ...)
  readSDML(file)
}

# Stricter than expect_identical(): tells -0 from 0.
expect_same <- function(actual, expected, label = "the object") {
  is_same <- identical(actual, expected, num.eq = FALSE)
  expect(is_same, if (is_same) "" else paste(label, "is not the same:", differences_of(actual, expected), sep = "\n"))
}

differences_of <- function(actual, expected) {
  shown <- waldo::compare(actual, expected, x_arg = "actual", y_arg = "expected", ignore_encoding = FALSE)
  if (length(shown) == 0) "They differ only in bits, such as the sign of a zero." else paste(shown, collapse = "\n")
}

expect_round_trip <- function(x, ..., label = deparse(substitute(x))[1]) {
  for (layout in layouts) {
    expect_same(through_file(x, textdata = layout, ...), x, paste(label, deparse(layout)))
  }
}

expect_refusal <- function(expr, pattern) expect_error(expr, pattern, class = "sdml_error")

expect_caveat <- function(expr, pattern) expect_warning(expr, pattern, class = "sdml_warning")

# The value of `expr`, and the messages of all the warnings it gave.
with_warnings <- function(expr) {
  messages <- character()
  value <- withCallingHandlers(expr, sdml_warning = function(warning) {
    messages <<- c(messages, conditionMessage(warning))
    invokeRestart("muffleWarning")
  })
  list(value = value, warnings = messages)
}

skip_without <- function(program) skip_if(!nzchar(Sys.which(program)), paste(program, "is not installed"))

is_dtd_valid <- function(files) {
  dtd <- system.file("dtd", "StatDataML.dtd", package = "StatDataML")
  arguments <- c("--noout", "--nonet", "--huge", "--dtdvalid", shQuote(c(dtd, files)))
  system2("xmllint", arguments, stdout = FALSE, stderr = FALSE) == 0
}

# Runs lines of R in a new process, after `shell` has run, and gives what they print.
in_child <- function(code, shell = "true", pipe = "", launcher = "") {
  skip_on_os("windows")
  script <- tempfile(fileext = ".R")
  writeLines(c(sprintf(".libPaths(%s)", deparse1(.libPaths())), "library(StatDataML)", code), script)
  command <- paste(
    shell,
    "; R_TESTS=",
    launcher,
    shQuote(file.path(R.home("bin"), "Rscript")),
    "--vanilla",
    shQuote(script),
    pipe
  )
  suppressWarnings(system2("sh", c("-c", shQuote(command)), stdout = TRUE, stderr = TRUE))
}

# The texts and the filled rectangles that a plot puts in a PDF file.
drawn <- function(expr) {
  file <- tempfile()
  withr::with_pdf(file, expr, compress = FALSE, useKerning = FALSE)
  lines <- iconv(readLines(file, warn = FALSE), "latin1", "UTF-8", sub = "?")
  list(
    texts = sub("^.* Tm [(](.*)[)] Tj$", "\\1", grep(" Tj$", lines, value = TRUE)),
    bars = utils::read.table(text = c("x y width height re", grep("^[-0-9. ]+ re$", lines, value = TRUE)),
                             header = TRUE)
  )
}
