# The column `v`, which must be the same from a CSV file and from a sheet.
stated <- function(values, type, ...) {
  files <- laid_out(paste(c("id", seq_along(values)), c("v", values), sep = "|"))
  columns <- lapply(files, function(file) imported(file, col_types = c(v = type), ...)$v)
  expect_identical(columns$sheet, columns$csv)
  columns$csv
}

test_that("a stated type overrules the guess", {
  expect_identical(stated(c("1E1", "7", "", "007"), "character"), c("1E1", "7", NA, "007"))
  expect_identical(stated(c("b", "a", "", "b"), "factor"), factor(c("b", "a", NA, "b")))
  expect_identical(stated(c("T", "0", "true", "NA"), "logical"), c(TRUE, FALSE, TRUE, NA))
  expect_identical(stated(c("007", "3.0", "1e3", ".."), "integer", na = ".."), c(7L, 3L, 1000L, NA))
  expect_identical(stated(c("1", "0.33333333333333333333"), "double"), c(1, 1 / 3))
  expect_identical(stated("01/02/2020", "Date", date_order = "mdy"), as.Date("2020-01-02"))
  expect_identical(stated(c("1970-01-02", "1970-01-01T01:00+01:00"), "POSIXct"), .POSIXct(c(86400, 0), "UTC"))
  all_text <- from_lines(c("a,b,c", "1,2,3"), col_types = c("character", c = "double"))
  expect_identical(all_text, data.frame(a = "1", b = "2", c = 3))
  skip_if_not_installed("bit64")
  large <- c("+9007199254740993", "-5", "")
  expect_identical(stated(large, "integer64"), bit64::as.integer64(c("9007199254740993", "-5", NA)))
})

test_that("a value that does not fit is an error that gives its place, its column and itself", {
  misfits <- c(
    logical = "2", integer = "1.5", integer = "3000000000", integer64 = "1e30", double = "+9007199254740993",
    double = "thirty", Date = "2020-01-01 10:00", POSIXct = "2020-02-30"
  )
  for (at in seq_along(misfits)) {
    files <- laid_out("id|v", "1", paste0("2|", misfits[at]))
    said <- sprintf(": \"%s\" in the column \"v\" does not fit the type %s", misfits[at], names(misfits)[at])
    for (place in list(c("csv", "line 3"), c("sheet", "S!B3"))) {
      error <- expect_error(imported(files[[place[1]]], col_types = c(v = names(misfits)[at])), class = "sdml_error")
      expect_match(conditionMessage(error), paste0(place[2], said), fixed = TRUE)
    }
  }
  for (file in laid_out("id|v", "1|01/02/2020")) {
    expect_refusal(imported(file, col_types = c(v = "Date")), "\"v\".*two ways.*`date_order`")
    expect_refusal(imported(file, col_types = c(w = "Date")), "\"w\", but no column has that name.*\"id\", \"v\"")
    expect_refusal(imported(file, col_types = "date"), "\"date\", but the types are")
    expect_refusal(imported(file, col_types = c("double", "Date")), "one type for all columns")
  }
  expect_refusal(imported(converted(cars), col_types = "double"), "`col_types` applies only")
})

test_that("a sheet's own types can be overruled", {
  file <- converted(data.frame(day = as.Date("2020-01-31"), n = 43861, code = 12), "xlsx")
  types <- c(day = "double", n = "Date", code = "character")
  expect_caveat(x <- imported(file, col_types = types), "count of days: \"n\"")
  expect_identical(x, data.frame(day = 43861, n = as.Date("2020-01-31"), code = "12"))
  expect_found(c("id|v", "1|..", "2|-99", "3|5"), list(id = c(1, 2, 3), v = c(NA, NA, 5)), na = c("..", "-99"))
  expect_found(c("id|v", "1|NA", "2|5"), list(id = c(1, 2), v = c(NA, 5)))
})

test_that("tz is the zone of clock times", {
  times <- c("2021-07-01 12:00", "2021-07-01 12:00Z", "")
  expected <- as.POSIXct(c("2021-07-01 12:00", "2021-07-01 14:00", NA), "Europe/Vienna")
  expect_identical(from_lines(c("v,id", paste0(times, ",1")), tz = "Europe/Vienna")$v, expected)
  expect_identical(stated(times, "POSIXct", tz = "Europe/Vienna"), expected)
  expect_refusal(from_lines(c("v", "2021-03-28 02:30"), tz = "Europe/Vienna"), "02:30:00\" in row 1.*skipped")
  expect_caveat(from_lines(c("v", "2021-10-31 02:30"), tz = "Europe/Vienna"), "twice.*\"v\"")
  expect_refusal(from_lines(c("v", "1"), tz = "Vienna"), "OlsonNames")
})

test_that("like brings a table back as it was", {
  x <- data.frame(
    arm = factor(c("=b", "a", NA), c("=b", "a", "c")),
    grade = ordered(c(2, 10, 2)),
    batch = c("2020-01-01", "007", "NA"),
    n = c(1L, NA, 3L),
    kg = structure(c(70, 80, NA), label = "Weight"),
    unasked = NA_character_,
    day = .Date(c(1L, 18000L, NA)),
    seen = .POSIXct(c(0, 1.6e9 + 0.5, NA), "Asia/Tokyo"),
    stay = as.difftime(c(1.5, -2, NA), units = "hours"),
    `2020` = c(TRUE, FALSE, NA),
    check.names = FALSE
  )
  attr(x, "label") <- "Wave 1"
  for (extension in c("csv", "xlsx", "gnumeric")) {
    file <- suppressWarnings(converted(x, extension))
    for (like in list(x, converted(x), converted(x, "sdml"))) {
      expect_identical(expect_silent(imported(file, like = like)), x, label = extension)
    }
  }
  expect_type(imported(file, like = x, col_types = c(n = "double"))$n, "double")
  expect_refusal(from_lines(c("arm", "a", "d"), like = x), "line 3: \"d\" in the column \"arm\" is not among the")
  expect_caveat(from_lines(c("other", "1"), like = x), "no column has a name that is in `like`")
  with_list <- list2DF(list(a = list(1), n = 1))
  expect_caveat(from_lines(c("a,n", "1,2"), like = with_list), "guessed for these columns: \"a\"")
  expect_refusal(from_lines("a", like = 1), "`like` must be")
})

test_that("factors and zones hold for a table that does not fit in memory", {
  count <- 2e6
  file <- csv_file("f,t,a,b", rep(c("y,2021-07-01 09:00,1,1", "x,2021-07-01 10:00,1,1"), count / 2))
  x <- imported(file, col_types = c("double", f = "factor", t = "POSIXct"), tz = "Asia/Tokyo")
  expect_true(identical(x$f, factor(rep(c("y", "x"), count / 2))))
  expect_true(identical(x$t, .POSIXct(rep(1625097600 + c(0, 3600), count / 2), "Asia/Tokyo")))
})
