# Runs a conversion, and gives what the target holds and all that was said.
outcome_of <- function(from, to, ...) {
  said <- character()
  note <- function(condition) said <<- c(said, condition$reason)
  withCallingHandlers(
    tryCatch(
      {
        convertSDML(from, to, ...)
        list(table = readRDS(convertSDML(to, tempfile(fileext = ".rds"))), said = said)
      },
      sdml_error = function(error) list(said = note(error))
    ),
    sdml_warning = function(warning) {
      note(warning)
      invokeRestart("muffleWarning")
    }
  )
}

test_that("every pair of formats gives the same table and the same report, whole and in small blocks", {
  skip_if_not_installed("haven")
  withr::local_seed(30)
  extensions <- c("sdml", "csv", "tsv.gz", "xlsx", "gnumeric", "sav", "dta", "xpt", "rds")
  if (nzchar(system.file(package = "arrow"))) extensions <- c(extensions, "parquet")
  for (round in 1:2) {
    x <- random_table(sample(8:14, 1))
    parts <- tempfile(fileext = ".sdml")
    for (block in split(x, seq_len(nrow(x)) %/% 3)) appendSDML(`rownames<-`(block, NULL), parts)
    for (from in extensions) {
      source <- suppressWarnings(converted(x, "sdml", from))
      for (to in paste0(tempfile(), ".", extensions)) {
        whole <- outcome_of(source, to)
        in_blocks <- with_block_rows(2, outcome_of(if (from == "sdml") parts else source, to))
        expect_identical(in_blocks, whole, label = paste(from, "to", basename(to)))
        expect_identical(as.numeric(whole$table$count), as.numeric(x$count))
        expect_equal(as.vector(whole$table$score), x$score, tolerance = 1e-15)
      }
    }
  }
})

test_that("columns are selected from any source, for any target", {
  skip_if_not_installed("haven")
  for (from in c("sdml", "csv", "xlsx", "gnumeric", "dta", "rds")) {
    source <- converted(women, from)
    for (to in paste0(tempfile(), c(".sdml", ".csv", ".sav", ".rds"))) {
      expect_identical(lapply(outcome_of(source, to, select = 2:1)$table, as.vector), as.list(women[2:1]))
      expect_named(outcome_of(source, to, select = "weight")$table, "weight")
      expect_error(convertSDML(source, to, select = "age"), paste0(basename(source), ".*`select` asks for \"age\""))
    }
  }
  expect_error(convertSDML(source, to, select = c(1, 1)), "no repeats")
})

test_that("columns are selected from a table of parts, even onto itself", {
  file <- tempfile(fileext = ".sdml")
  appendSDML(women, file)
  appendSDML(women, file)
  expect_error(convertSDML(file, file, select = 1, remove_parts = TRUE), "all its columns")
  expect_identical(readSDML(convertSDML(file, file, select = "weight")), rbind(women, women)["weight"])
})

test_that("a failure names the file at fault, and leaves the old target", {
  writeLines("old", target <- tempfile(fileext = ".csv"))
  source <- converted(data.frame(day = .Date(c(1, 2, 9e6))), "sdml")
  error <- expect_error(with_block_rows(1, convertSDML(source, target)), "row 3", class = "sdml_error")
  expect_identical(error$file, target)
  writeLines(utils::head(readLines(source), -4), source)
  expect_identical(expect_error(convertSDML(source, target), class = "sdml_error")$file, source)
  expect_identical(readLines(target), "old")
})

test_that("a copy may be nested deeper than the core's own objects", {
  deep <- Reduce(function(inner, level) list(inner), 1:600, 1)
  writeSDML(deep, file <- tempfile(fileext = ".sdml"), title = "Deep")
  copy <- convertSDML(file, tempfile(fileext = ".sdml.gz"))
  expect_identical(readSDML(copy), deep)
  expect_identical(inspectSDML(copy)$description$title, "Deep")
})

test_that("a matrix and a POSIXlt are written as plain columns", {
  named <- matrix(1:4, 2, dimnames = list(c("x", "y"), c("a", "")))
  expect_warning(expect_identical(readLines(converted(named, "csv")), c("a,V2", "1,3", "2,4")), "the row names")
  # Clocks in Berlin showed 02:30 twice on that day.
  times <- .POSIXct(c(1603585800, 1603589400.5, NA), "Europe/Berlin")
  x <- data.frame(id = 1:3)
  x$seen <- as.POSIXlt(times)
  expect_warning(expect_identical(as.numeric(by_way_of(x, "csv")$seen), as.numeric(times)), "time zone")
})

test_that("lost values are named first, and the condition has the whole list", {
  item <- structure(c(1, 2), label = "An item", format.spss = "F8.0")
  x <- list2DF(c(stats::setNames(rep(list(item), 300), sprintf("item%03d", 1:300)), list(weight = c(1, Inf))))
  warning <- expect_warning(converted(x, "xlsx"), class = "sdml_warning")
  expect_match(warning$reason, "cannot hold the Inf .* of weight; .*label.* and .*format.spss.* of item001")
  expect_lte(nchar(warning$message), getOption("warning.length"))
  expect_identical(warning$losses$place[warning$losses$kind == "values"], "weight")
  expect_setequal(warning$losses$place, names(x))
})

test_that("a wrong turn points to the right function or argument", {
  book <- converted(list(cars = cars, women = women), "xlsx")
  for (read in list(readSDML, inspectSDML, function(file) readSDMLChunks(file, nrow))) {
    expect_error(read(book), "an Excel workbook, so use convertSDML()", fixed = TRUE)
  }
  expect_error(convertSDML(book, tempfile(fileext = ".csv")), "choose one with `sheet`: \"cars\", \"women\"")
  expect_error(convertSDML(book, tempfile(fileext = ".sdml"), select = 1), "choose one with `sheet`")
  expect_warning(writeSDML(cars, misnamed <- tempfile(fileext = ".parquet")), "use convertSDML")
  expect_error(readSDML(misnamed, select = "age"), "`select` asks for")
})

test_that("an error in the argument of a reader is the one that is reported", {
  expect_refusal(readSDML(convertSDML(converted(cars), tempfile(fileext = ".sdml"), select = "zz")), "\"zz\"")
})
