doses <- data.frame(dose = c(1, 5, 9), name = c("a", "b", "c"), year = 2019:2021)

# The rows that match, which must be the same in one file, in parts and in blocks.
matches <- function(where, x = doses) {
  folder <- new_folder()
  writeSDML(x, file <- file.path(folder, "one.sdml"))
  parts <- appended(lapply(list(1, -1), function(rows) `rownames<-`(x[rows, , drop = FALSE], NULL)), folder)
  rows <- function(block) attr(block, "row.names")
  found <- rows(readSDML(file, where = where))
  expect_identical(rows(readSDML(parts, where = where)), found)
  for (path in c(file, parts)) expect_identical(unlist(readSDMLChunks(path, rows, 2, where = where)), found)
  found
}

test_that("a column hides a variable, however the condition reaches it", {
  dose <- 0
  wanted <- "dose"
  condition <- quote(dose > 4)
  expect_identical(matches(~ get(wanted) > 4), 2:3)
  expect_identical(matches(~ eval(condition) & year < 2021), 2L)
  expect_identical(matches(~ mget(wanted)[[1]] > 4), 2:3)
  expect_identical(matches(~ (dose <- dose * 2) > 0 & dose == 10 & .data$dose == 5), 2L)
  long <- strrep("long", 40)
  assign(paste0(long, "_variable"), 4)
  where <- stats::as.formula(sprintf("~ %s_column > %s_variable", long, long))
  assign(paste0(long, "_column"), 0)
  expect_identical(matches(where, stats::setNames(doses[1], paste0(long, "_column"))), 2:3)
  many <- Reduce(function(one, other) call("|", one, other), lapply(5:600, function(n) bquote(dose == .(n))))
  expect_identical(matches(eval(call("~", many))), 2:3)
})

test_that(".data and .env say which is meant", {
  year <- 2020
  name <- "dose"
  least <- 4
  expect_identical(matches(~ .data$year == .env$year), 2L)
  expect_identical(matches(~ .data[["year"]] == .env[["year"]]), 2L)
  expect_identical(matches(~ .data[[name]] > least & name != "c"), 2L)
  expect_identical(matches(~ Reduce(`&`, lapply(c("dose", "year"), function(name) .data[[name]] > 4))), 2:3)
  expect_refusal(matches(~ .data$least > 1), "no column \"least\"")
  expect_refusal(matches(~ .data$dos > 1), "no column \"dos\"")
  expect_refusal(matches(~ .env$dose > 1), "'dose' not found")
  expect_refusal(matches(~ .data[[1]] > 1), "one name")
})

test_that("a condition reads only the columns that it uses, and their errors are the reader's", {
  x <- data.frame(id = 1:3, mean = 71:73, c = 71:73, limit = 71:73)
  text <- gsub("71 72", "71 bad", written(x))
  limit <- 2
  settings <- list(limit = 2)
  for (where in c(~ id == mean(c(1, 3)), ~ id == .env$limit, ~ id == settings$limit, ~ id == base::mean(c(1, 3)))) {
    expect_identical(readSDML(text = text, select = "id", where = where)$id, 2L)
  }
  error <- expect_refusal(readSDML(text = text, select = "id", where = ~ get("c") > 1), "^text, line .*bad")
  expect_identical(error$path, "$c")
  expect_identical(matches(~ mean > mean(c(71, 73)), x), 3L)
  expect_identical(matches(~ get("mean") > 70 + mean(2), x), 3L)
  expect_identical(matches(~ (function(mean) mean(id))(identity) == 1, x), 1L)
})

test_that("a condition that names no column sees all the rows", {
  mask <- c(TRUE, FALSE, TRUE)
  expect_identical(readSDML(text = written(matrix(1:6, 3)), where = ~mask), matrix(1:6, 3)[mask, ])
  expect_identical(readSDML(text = written(cars), rows = 3:1, where = ~mask), cars[c(3, 1), ])
  expect_refusal(readSDML(text = written(doses), rows = 4, where = ~FALSE), "`rows` ends at 4")
  expect_refusal(readSDML(text = written(NULL), where = ~TRUE), "`where` needs a data frame")
  no_row_names <- written(structure(list(a = 1:3), class = "data.frame"))
  expect_identical(readSDML(text = no_row_names, where = ~mask)$a, c(1L, 3L))
  skip_if_not_installed("data.table")
  writeSDML(data.table::data.table(a = 1:3), file <- withr::local_tempfile())
  expect_identical(readSDML(file, where = ~mask)$a, c(1L, 3L))
  expect_identical(readSDMLChunks(file, nrow, 2, where = ~TRUE), list(2L, 1L))
})

test_that("odd names, deep cells and tables in cells do not stop a condition", {
  x <- stats::setNames(data.frame(1:3, 4:6, 7:9, 1:3, 3:1, 1:3), c("a", "a", "", NA, ".data", "\u00e9\a"))
  expect_identical(readSDML(text = written(x), select = 1, where = ~ a == .data$.data)$a, 2L)
  expect_identical(readSDML(text = written(x), select = 1, where = ~ .data[["\u00e9\a"]] == 3)$a, 3L)
  deep <- doses
  deep$cell <- list(Reduce(function(inner, i) list(inner), 1:600, 1), 2, cars)
  expect_identical(readSDML(text = written(deep), where = ~ dose == 5)$cell, list(2))
  parts <- appended(list(deep[2, ], deep[3, ]), new_folder())
  expect_identical(readSDML(parts, element = list("cell", 2), where = ~ speed < 5), cars[1:2, ])
})

test_that("an environment that outlives its condition reads no more", {
  kept <- NULL
  keep <- function(holds) {
    kept <<- parent.frame()
    holds
  }
  readSDML(text = written(doses), where = ~ keep(dose > 4))
  expect_identical(kept$dose, doses$dose)
  expect_refusal(kept$year, "\"year\" cannot be read once")
})

test_that("dplyr's !! is not taken in silence for R's", {
  wanted <- 7
  expect_caveat(readSDML(converted(airquality, "sdml"), where = ~ Month == !!wanted), "`.env[$]x`")
})
