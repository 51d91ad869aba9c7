typed <- data.frame(
  number = c(1 / 3, NA, -1e300, NA),
  flag = c(TRUE, NA, FALSE, NA),
  text = c("=1+1", NA, " <007>\n\u00e9", NA),
  day = as.Date(c("1900-02-28", NA, "2020-01-02", NA)),
  moment = .POSIXct(c(1e9 + 0.25, NA, 0, NA), "UTC"),
  span = as.difftime(c(90, NA, 1e5, NA), units = "secs")
)

ssconvert <- function(from, extension) {
  skip_without("ssconvert")
  to <- tempfile(fileext = extension)
  expect_identical(system2("ssconvert", shQuote(c(from, to)), stderr = FALSE), 0L)
  to
}

read_sheet <- function(file, ...) readRDS(convertSDML(file, tempfile(fileext = ".rds"), ...))

from_csv <- function(...) ssconvert(as_file(paste0(c(...), "\n", collapse = ""), ".csv"), ".gnumeric")

test_that("columns keep their types, and a list of frames is a workbook", {
  expect_identical(expect_silent(by_way_of(typed, "gnumeric", "sdml")), typed)
  book <- list(first = cars, "2nd & last" = typed)
  expect_identical(by_way_of(book, "gnumeric"), book)
  file <- converted(book, "gnumeric")
  expect_identical(list(read_sheet(file, sheet = 2), read_sheet(file, sheet = "first")), list(typed, cars))
  expect_refusal(read_sheet(file, sheet = "third"), "no sheet \"third\"; the workbook has \"first\"")
})

test_that("Gnumeric reads what we write", {
  file <- converted(typed[1:3, ], "gnumeric")
  expect_identical(read_sheet(ssconvert(file, ".gnumeric")), typed[1:3, ])
  shown <- utils::read.csv(ssconvert(file, ".csv"), colClasses = "character")
  expect_identical(unlist(shown[1, 2:4], use.names = FALSE), c("TRUE", "=1+1", "1900/02/28"))
  long <- data.frame(n = as.numeric(1:70000))
  expect_identical(read_sheet(ssconvert(converted(long, "gnumeric"), ".gnumeric")), long)
})

test_that("we read what Gnumeric writes", {
  expect_identical(
    read_sheet(from_csv("n,l,d,t,s", "1.5,TRUE,2020-01-02,2020-01-02 10:11:12,a", ",FALSE,,,b")),
    data.frame(
      n = c(1.5, NA),
      l = c(TRUE, FALSE),
      d = .Date(c(18263, NA)),
      t = .POSIXct(c(1577959872, NA), "UTC"),
      s = c("a", "b")
    )
  )
})

test_that("a table is found below a title and away from the corner", {
  expect_identical(
    expect_silent(read_sheet(sample_file("orders.gnumeric"))),
    data.frame(
      item = c("paper", "ink", "toner"),
      ordered = .Date(c(18263, 18271, 18282)),
      price = c(4.5, NA, 61),
      paid = c(TRUE, FALSE, NA)
    )
  )
  expect_identical(read_sheet(from_csv("Title,", "a,b", "1,2")), data.frame(a = 1, b = 2))
  expect_identical(read_sheet(from_csv("1,2", "3,4")), data.frame(V1 = c(1, 3), V2 = c(2, 4)))
  apple <- sub(
    "<gnm:Sheets>",
    "<gnm:Calculation gnm:DateConvention='Apple:1904'/><gnm:Sheets>",
    sample_text("orders.gnumeric")
  )
  expect_identical(read_sheet(as_file(apple, ".gnumeric"))$ordered[1], .Date(18263 + 1462))
})

test_that("range and header settle the rest", {
  file <- from_csv("a,b", "1,2", ",", "2019,2020", "x,y")
  expect_caveat(
    expect_identical(read_sheet(file), data.frame(a = 1, b = 2)),
    "taken to be A1:B2, and other cells in A4:B5"
  )
  expect_identical(
    read_sheet(file, range = "A4:Z99", header = TRUE),
    data.frame(`2019` = "x", `2020` = "y", check.names = FALSE)
  )
  expect_identical(read_sheet(file, range = "A1:B1", header = FALSE), data.frame(V1 = "a", V2 = "b"))
  expect_refusal(read_sheet(file, range = "1:2"), "B3:F20")
})

test_that("formulas are NA, with one warning that names their cells", {
  read <- with_warnings(read_sheet(from_csv("a,b", "1,=A2*2", "2,=A3*2", "3,7")))
  expect_identical(read$value$b, c(NA, NA, 7))
  expect_match(read$warnings, "formulas.*!B2, .*!B3$")
  expect_length(read$warnings, 1)
  expect_caveat(
    expect_identical(read_sheet(from_csv("a,b", "1,2", "x,3"))$a, c("1", "x")),
    "mix types.*\"a\""
  )
})

test_that("what a sheet cannot hold is named", {
  x <- data.frame(
    f = factor(c("a", "b")),
    n = structure(c(Inf, 1), unit = "m"),
    t = .POSIXct(0:1, "Asia/Tokyo"),
    row.names = c("u", "v")
  )
  result <- with_warnings(converted(x, "gnumeric"))
  for (loss in c("row names", "as text) of f", "#NUM!) of n", "\"unit\" of n", "written) of t")) {
    expect_match(result$warnings, loss, fixed = TRUE)
  }
  expect_caveat(back <- read_sheet(result$value), "errors.*B2")
  expect_identical(format(back$t[1]), "1970-01-01 09:00:00")
  expect_refusal(converted(data.frame(s = "\001"), "gnumeric"), "control character")
  expect_refusal(converted(list(a = cars, A = cars), "gnumeric"), "both be named")
  expect_refusal(converted(list2DF(list(l = list(1))), "gnumeric"), "list column \"l\"")
})

test_that("only a short title is left out without a warning", {
  expect_identical(expect_silent(read_sheet(case_file("narrow-first-rows.gnumeric")))$name, c("Ann", "Bob", "Cy", "Di"))
  expect_caveat(back <- read_sheet(case_file("wide-preamble.gnumeric")), "other cells in A1:D1 were left out")
  expect_identical(back$y, as.numeric(7:12))
  expect_caveat(read_sheet(from_csv(paste0(letters[1:5], ","), ",", "x,y", "1,2")), "other cells in A1:A5")
  expect_identical(read_sheet(from_csv("name,", "Ann,", "Bob,late", "Cy,ill", "Di,late"))$name[1], "Ann")
})

test_that("cells of early files may have children, and no type", {
  expect_identical(read_sheet(case_file("old-content.gnumeric")), data.frame(x = 1))
  cells <- sprintf(
    "<Cell Row='0' Col='%d'><Style Format='%s'><Font>f</Font></Style><Content>%s</Content></Cell>",
    0:3, c("General", "0%", "m/d/yy", "General"), c("'12", "5%", "45000", "TRUE")
  )
  text <- paste(c("<Workbook><Sheets><Sheet><Cells>", cells, "</Cells></Sheet></Sheets></Workbook>"), collapse = "")
  expect_identical(unname(as.list(read_sheet(as_file(text, ".gnumeric")))), list("12", 0.05, .Date(19431), TRUE))
})

test_that("sheet names that Gnumeric takes for one are refused", {
  for (names in list(c("Stra\u00dfe", "STRASSE"), c("\u03c3\u03c2", "\u03a3\u03c3"), c("\u00c9", "\u00e9"))) {
    expect_refusal(converted(stats::setNames(list(cars, cars), names), "gnumeric"), "two sheets cannot both be named")
  }
})
