dictionary <- function(...) readDataDictionary(text = c("<DataDictionary>", ..., "</DataDictionary>"))

field <- function(type, optype = "continuous", content = "", more = "") {
  dictionary(sprintf(
    "<DataField name='x' optype='%s' dataType='%s' %s>%s</DataField>",
    optype,
    type,
    more,
    content
  ))
}

applied <- function(x, ...) applyDataDictionary(list2DF(list(x = x)), field(...), tz = "UTC")$x

invalid_rows <- function(x, ...) {
  attr(suppressWarnings(applyDataDictionary(list2DF(list(x = x)), field(...))), "invalid")$row
}

rewritten <- function(x) readDataDictionary(text = capture.output(writeDataDictionary(x)))

test_that("a dictionary is read with its taxonomies and extensions", {
  fields <- readDataDictionary(sample_file("survey.pmml"))
  expect_named(
    fields,
    c("name", "displayName", "optype", "dataType", "isCyclic", "taxonomy", "values", "intervals")
  )
  expect_identical(fields$displayName[1:2], c("Age in years", "satisfaction"))
  expect_identical(
    fields$values[[1]],
    data.frame(value = "-999", displayValue = "refused", property = "missing")
  )
  expect_identical(
    fields$intervals[[1]],
    data.frame(closure = "closedOpen", leftMargin = 18, rightMargin = 120)
  )
  expect_identical(
    attr(fields, "taxonomies")$places[[1]]$table,
    data.frame(city = c("Graz", "Lyon"), country = c("Austria", "France"))
  )
  expect_identical(
    attr(fields, "extensions")$content[2],
    "<u:unit symbol=\"a\" xmlns:u=\"urn:example:units\">year</u:unit>"
  )
  expect_identical(rewritten(fields), fields)
  expect_identical(rewritten(fields[2:3, ])$name, c("satisfaction", "season"))
  expect_round_trip(fields)
  expect_output(print(fields), "6 fields.*\\[18, 120\\); missing: -999.*Taxonomies: places")
})

test_that("guesses are warned of, and other faults refused", {
  read <- with_warnings(readDataDictionary(
    text = c(
      "<p:PMML xmlns:p='x'><p:DataDictionary numberOfFields='5'>",
      "<p:DataField name='a' optype='continious' dataType='double'/><p:DataField name='b' optype='categorical'/>",
      "</p:DataDictionary><p:TreeModel/></p:PMML>"
    )
  ))
  expect_identical(
    c(read$value$optype, read$value$dataType),
    c("continuous", "categorical", "double", "string")
  )
  expect_identical(
    mapply(
      grepl,
      c("line 2.*continious", "\"b\" has no dataType", "has 2 fields"),
      read$warnings,
      USE.NAMES = FALSE
    ),
    rep(TRUE, 3)
  )
  expect_refusal(readDataDictionary(text = "<PMML/>"), "no <DataDictionary>")
  expect_refusal(dictionary("<DataField/>"), "line 2: <DataField> has no name")
  expect_refusal(field("double", content = "<Interval closure='half'/>"), "closure \"half\"")
  expect_refusal(readDataDictionary(sample_file("clinic.sdml")), "not PMML")
})

test_that("all 17 data types are applied", {
  day <- as.Date("2003-04-01")
  moment <- as.POSIXct("2003-04-01 00:01:00", "UTC")
  expect_identical(applied(" a  ", "string"), " a")
  expect_identical(list(applied("1e2", "integer"), applied(3e9, "integer")), list(100L, 3e9))
  expect_identical(
    list(applied(factor(" 0.1"), "float"), applied(c("1e-3", ""), "double")),
    list(0.1, c(0.001, NA))
  )
  expect_identical(applied(c("true", "0"), "boolean", "categorical"), c(TRUE, FALSE))
  expect_identical(list(applied("2003-04-01", "date"), applied(day, "date")), list(day, day))
  expect_identical(applied("01:00:01.5", "time"), as.difftime(3601.5, units = "secs"))
  expect_identical(applied(100000, "timeSeconds"), as.difftime(100000, units = "secs"))
  expect_identical(applied(c("2003-04-01T00:01:00", "2003-04-01T02:31:00+02:30"), "dateTime"), rep(moment, 2))
  days <- c("0" = 731671, "1960" = 15796, "1970" = 12143, "1980" = 8491)
  for (year in names(days)) {
    expect_identical(applied(days[[year]], sprintf("dateDaysSince[%s]", year)), day)
    expect_identical(applied(days[[year]] * 86400 + 60, sprintf("dateTimeSecondsSince[%s]", year)), moment)
  }
  withr::local_timezone("Europe/Vienna")
  expect_identical(
    format(applyDataDictionary(data.frame(x = 60), field("dateTimeSecondsSince[1960]"))$x),
    "1960-01-01 00:01:00"
  )
})

test_that("factors take the dictionary's levels and order", {
  values <- function(...) paste0("<Value value='", c(...), "'/>", collapse = "")
  expect_identical(
    applied(c("b ", "z"), "string", "ordinal", values("z", "a", "b")),
    ordered(c("b", "z"), c("z", "a", "b"))
  )
  expect_identical(applied(c("1.0", "2"), "double", "categorical", values(2, 1)), factor(1:2, 2:1))
  expect_identical(applied(c(100000, 9), "integer", "ordinal"), ordered(c("100000", "9"), c("9", "100000")))
  expect_caveat(applied("a", "string", "ordinal"), "alphabetical")
  expect_match(
    written(applied("a", "string", "ordinal", values("a", "b"), "isCyclic='1'")),
    "mode=\"cyclic\""
  )
  expect_identical(attr(applied(3, "double", "continuous", values(1:7), "isCyclic='1'"), "cycle"), c(1, 7))
  expect_identical(invalid_rows(c("a ", " a", NA), "string", "categorical", values("a")), 2L)
})

test_that("closures, missing and invalid values are honoured", {
  interval <- function(closure) sprintf("<Interval closure='%s' leftMargin='0' rightMargin='0.1'/>", closure)
  expected <- list(closedClosed = NULL, closedOpen = 3L, openClosed = 1L, openOpen = c(1L, 3L))
  for (closure in names(expected)) {
    expect_identical(
      invalid_rows(c(0, 0.05, 0.1), "float", "continuous", interval(closure)),
      expected[[closure]]
    )
  }
  declared <- paste(
    "<Interval closure='openOpen' leftMargin='0'/><Value value='5' property='invalid'/>",
    "<Value value='-9.0' property='missing'/><Value value='?' property='missing'/>"
  )
  expect_identical(
    invalid_rows(c("1e9", "-9", "?", "5", "-1", "x", "1.5"), "integer", "continuous", declared),
    4:7
  )
  expect_identical(invalid_rows(c(-1, 1), "timeSeconds"), 1L)

  fields <- readDataDictionary(sample_file("survey.pmml"))
  expect_caveat(
    survey <- applyDataDictionary(utils::read.csv(sample_file("survey.csv")), fields),
    "age in row 3 \\(\"17\"\\); satisfaction in row 4"
  )
  expect_identical(survey$age, c(34L, NA, NA, 58L))
  expect_identical(
    attr(survey, "invalid"),
    data.frame(field = c("age", "satisfaction"), row = 3:4, value = c("17", "superb"))
  )
  expect_caveat(applyDataDictionary(survey["age"], fields), "no column for these fields: satisfaction")
  expect_identical(nrow(applyDataDictionary(utils::read.csv(sample_file("survey.csv"))[0, ], fields)), 0L)
})

test_that("a dictionary derived from a data frame gives the same types back", {
  x <- data.frame(
    n = 1.5,
    i = 2L,
    l = TRUE,
    f = factor("a", c("b", "a")),
    o = ordered("x"),
    d = .Date(1),
    t = .POSIXct(1, "UTC"),
    s = as.difftime(5, units = "secs")
  )
  expect_identical(applyDataDictionary(x, rewritten(x), tz = "UTC"), x)
  expect_refusal(writeDataDictionary(data.frame(z = 1i)), "no data type for the column \"z\"")
  expect_refusal(writeDataDictionary(data.frame()), "at least one field")
  broken <- rewritten(x)
  broken$optype[1] <- "fuzzy"
  expect_refusal(writeDataDictionary(broken), "in \\$optype: \"fuzzy\" is not one of")
})

test_that("what read.csv did to names and codes is undone where that is clear", {
  said <- with_warnings(applyDataDictionary(read.csv(case_file("spaces.csv")),
                                            readDataDictionary(case_file("spaces.pmml"))))
  expect_identical(attr(said$value, "invalid")$field, "leg length")
  expect_identical(said$value$code, factor("01"))
  expect_identical(applied(TRUE, "string", "categorical", "<Value value='T'/>"), factor("T"))
  said <- with_warnings(applied(1:2, "string", "categorical",
                                "<Value value='01'/><Value value='1'/><Value value='02'/>"))
  expect_identical(as.character(said$value), c(NA, "02"))
  expect_match(said$warnings[1], "\"01\", \"1\" of \"x\" cannot be told apart.*colClasses")
})

test_that("long integers are not rounded in silence", {
  skip_if_not_installed("bit64")
  digits <- c("9007199254740993", "-5", NA)
  expect_identical(as.character(applied(digits, "integer")), digits)
  expect_identical(as.character(applied(bit64::as.integer64(digits), "integer")), digits)
  expect_identical(levels(applied(c(digits, "10", "9"), "integer", "categorical")), c("-5", "9", "10", digits[1]))
  expect_caveat(applied(2^60, "integer"), "may have been rounded already.*colClasses")
  expect_caveat(expect_identical(applied(strrep("9", 30), "integer"), strrep("9", 30)), "stay strings")
})
