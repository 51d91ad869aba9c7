withr::local_timezone("UTC")
for (package in c("haven", "bit64", "zoo", "data.table", "lubridate", "units")) skip_if_not_installed(package)

every_column <- list(
  double = c(1 / 3, -2),
  huge = c(1e308, 1e-300),
  special = c(Inf, NaN),
  integer = c(1L, NA),
  extreme = c(1L, -1L) * .Machine$integer.max,
  logical = c(TRUE, NA),
  text = c("\u00e9", "a b"),
  padded = c(" a ", NA),
  long = c(NA, strrep("w", 3000)),
  invalid = c("a\xff", "b"),
  control = c("a\001", "b"),
  factor = factor(c("u", "v")),
  ordered = ordered(c("u", "v")),
  missing_level = addNA(factor(c("u", NA))),
  long_level = factor(c(strrep("\u00e9", 99), "v")),
  date = .Date(c(18262, NA)),
  whole_date = .Date(c(18262L, -1L)),
  idate = data.table::as.IDate(c("2020-01-01", NA)),
  time = .POSIXct(c(1577836800.5, NA), "UTC"),
  whole_time = .POSIXct(c(1577836800L, 0L), "UTC"),
  zoned = .POSIXct(c(0, 1e9), "Asia/Tokyo"),
  clock = as.POSIXlt(.POSIXct(c(0, 1e9), "UTC")),
  minutes = as.difftime(c(1L, 90L), units = "mins"),
  itime = data.table::as.ITime(c("01:02:03", NA)),
  month = zoo::as.yearmon(c(2020.5, NA)),
  quarter = zoo::as.yearqtr(c(2020.5, NA)),
  period = lubridate::hours(1:2),
  distance = units::set_units(1:2, "km"),
  plain_units = structure(c(1, 2), units = "kg"),
  unknown = structure(c(1, 2), class = "celsius"),
  series = ts(c(1, 2), start = 2000),
  big = bit64::as.integer64(c(2^40, NA)),
  bigger = bit64::as.integer64(c("9007199254740993", NA)),
  tagged = c(1, haven::tagged_na("a")),
  labelled = haven::labelled(c(1, 2), c(one = 1), label = strrep("\u00e9", 300)),
  big_label = haven::labelled(c(3e9, 1), c(big = 3e9)),
  half_label = haven::labelled(c(0.5, 1), c(whole = 1)),
  text_label = haven::labelled(c("m", "f"), c(man = "m")),
  many_missing = haven::labelled_spss(c(1, 9), na_values = 6:9),
  complex = c(1i, 2),
  raw = as.raw(1:2),
  list = list(1, "a"),
  matrix = diag(2)
)

# What a column says, however it is stored.
meaning <- function(column) {
  if (inherits(column, "POSIXlt")) column <- as.POSIXct(column)
  if (inherits(column, "ITime")) column <- .difftime(as.numeric(column), "secs")
  if (inherits(column, "difftime")) column <- `units<-`(.difftime(as.numeric(column), units(column)), "secs")
  if (inherits(column, "integer64")) column <- suppressWarnings(as.numeric(column))
  if (is.factor(column)) {
    return(as.character(column))
  }
  kept <- attributes(column)
  kept <- kept[!grepl("^(class|tzone|format[.].*|display_width)$", names(kept))]
  storage <- c("IDate", "POSIXt", "haven_labelled", "haven_labelled_spss", "vctrs_vctr", "double", "character")
  values <- `attributes<-`(column, NULL)
  list(
    if (is.numeric(values)) list(as.numeric(values), haven::na_tag(as.numeric(values))) else values,
    setdiff(oldClass(column), storage),
    if (length(kept) > 0) kept[sort(names(kept))]
  )
}

test_that("every kind of column is kept by every target, or is named", {
  for (target in c("sav", "zsav", "dta", "xpt", "gnumeric", "tabsml", "sdml")) {
    for (kind in names(every_column)) {
      x <- structure(list(id = c(1, 2), cargo = every_column[[kind]]), class = "data.frame", row.names = c(NA, -2L))
      sent <- tryCatch(with_warnings(converted(x, target)), sdml_error = function(error) list(warnings = error$message))
      label <- paste(kind, "to", target)
      if (length(sent$warnings) > 0) {
        expect_match(sent$warnings, "cargo", label = label)
      } else {
        back <- readRDS(convertSDML(convertSDML(sent$value, tempfile(fileext = ".sdml")), tempfile(fileext = ".rds")))
        back <- if (target == "tabsml") as.data.frame(back[[1]]) else back
        expect_identical(meaning(back$cargo), meaning(x$cargo), label = label)
      }
    }
  }
})

test_that("what a target has a type for arrives without a warning", {
  x <- list2DF(every_column[c("whole_date", "idate", "whole_time", "time", "minutes", "itime")])
  for (target in c("sav", "xpt", "gnumeric")) {
    expect_identical(lapply(expect_silent(by_way_of(x, target)), meaning), lapply(x, meaning))
  }
  expect_identical(haven::na_tag(expect_silent(by_way_of(list2DF(every_column["tagged"]), "dta", "xpt"))$tagged),
                   c(NA, "a"))
})

test_that("PSPP reads what is written to .sav", {
  skip_without("pspp-convert")
  x <- list2DF(every_column[c("double", "integer", "text", "long", "invalid", "missing_level",
                              "whole_date", "whole_time")])
  for (target in c("sav", "zsav")) {
    csv <- tempfile(fileext = ".csv")
    file <- with_warnings(converted(x, target))$value
    expect_length(system2("pspp-convert", c("--labels", file, csv), stdout = TRUE, stderr = TRUE), 0)
    expect_equal(
      read.csv(csv, strip.white = TRUE, na.strings = "", encoding = "UTF-8"),
      transform(x,
        invalid = c("a<ff>", "b"), missing_level = c("u", NA),
        whole_date = c("01/01/2020", "12/31/1969"), whole_time = c("01/01/2020 00:00:00", "01/01/1970 00:00:00")
      )
    )
  }
})

test_that("a file that would be garbled is refused, and the old one stays", {
  long <- strrep("w", 600)
  for (x in list(data.frame(a = strrep("w", 40000)), data.frame(a = long, a1 = long),
                 data.frame(a_b_c1 = long, a_b_c2 = long))) {
    target <- as_file("old", ".sav")
    expect_refusal(convertSDML(as_file(written(x)), target), paste0(basename(target), ": the columns? \"a"))
    expect_identical(rawToChar(bytes_of(target)), "old")
  }
  expect_refusal(converted(data.frame(a = strrep("w", 70000)), "xpt"), "70,000 bytes, and SAS holds 32,767")
})

test_that("names are repaired, with one warning", {
  names <- c("a.b", "a_b", "A_B", "", "1st", "with", "\u00e9.", strrep("n", 70), strrep("n", 71))
  x <- stats::setNames(list2DF(as.list(1:9)), names)
  for (target in c("sav", "dta", "xpt")) {
    said <- with_warnings(by_way_of(x, target))
    expect_match(said$warnings, "changed the names that .* \"1st\" to \"v1st\"")
    expect_length(said$warnings, 1)
    expect_identical(list(said$value$a_b[1], anyDuplicated(names(said$value))), list(2, 0L))
  }
})

test_that("a transport file with several data sets is a list of tables", {
  tables <- readRDS(convertSDML(case_file("two-members.xpt"), tempfile(fileext = ".rds")))
  expect_identical(unname(lapply(tables, function(table) as.vector(table[[1]]))), list(c(1, 2), 3))
  expect_match(names(tables), "^\\w+$")
})

test_that("lost values are told apart from lost descriptions, and their rows are named in order", {
  skip_if_not_installed("haven")
  tagged <- haven::tagged_na
  written <- structure(c(NaN, 1, tagged("a"), tagged("B"), NA, 2), label = "Dose", labels = c(no = 1L, yes = 2L))
  back <- structure(c(NA, 1.5, NA, tagged("b"), NA, 2), labels = c(yes = 2, no = 1))
  column <- StatDataML:::prepare_column(c("a", NA, "\xff"), "text", "SPSS", StatDataML:::haven_limits$SPSS)
  expect_identical(column$losses, c(values = "some values (in row 2, row 3)"))
  tables <- lapply(list(written, back), function(column) list2DF(list(v = column)))
  expect_identical(
    StatDataML:::haven_losses(tables[[1]], tables[[1]], tables[[2]], list(v = NULL))$v,
    c(values = "some values (in row 1, row 2, row 3)", "the attribute \"label\"")
  )
})
