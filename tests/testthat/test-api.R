test_that("the first session of the specification runs", {
  withr::local_dir(withr::local_tempdir())
  expect_null(expect_invisible(writeSDML(iris, file = "iris.sdml")))
  expect_identical(readSDML("iris.sdml"), iris)
  writeSDML(matrix(0, 648, 509), "durer.sdml", title = "Albrecht Durer\u2019s Melancolia.", textdata = TRUE)
  durer <- readSDML("durer.sdml", read.description = TRUE)
  expect_identical(attr(durer, "SDMLdescription")$title, "Albrecht Durer\u2019s Melancolia.")
})

test_that("the second session of the specification runs", {
  x <- list(matrix(c(1, 2, 3, 4), 2, 2))
  x[[2]] <- 12 + 3i
  x[[3]] <- "Test"
  x[[4]] <- list(a = "Test 2", b = 33.44)
  dim(x) <- c(2, 2)
  expect_identical(through_file(x), x)
})

test_that("calls written for 1.0-27 keep working", {
  expect_identical(names(formals(readSDML))[1:5], c("file", "text", "validate", "read.description", "..."))
  expect_identical(
    names(formals(writeSDML))[1:19],
    c(
      "x",
      "file",
      "textdata",
      "dtd",
      "sep",
      "na.string",
      "null.string",
      "posinf.string",
      "neginf.string",
      "nan.string",
      "true",
      "false",
      "title",
      "source",
      "version",
      "date",
      "comment",
      "properties",
      "..."
    )
  )
  lines <- capture.output(writeSDML(
    c(TRUE, NA),
    "",
    TRUE,
    "my.dtd",
    ";",
    na.s = -9,
    tr = "y",
    vers = 1.5,
    comm = "c"
  ))
  expect_match(lines[2], "\"my.dtd\"", fixed = TRUE)
  expect_match(lines, "<textdata sep=\";\" na.string=\"-9\" true=\"y\">y;-9<", fixed = TRUE, all = FALSE)
  back <- readSDML(te = lines, r = TRUE, trim = FALSE, opt = 524288L, enc = "UTF-8")
  expect_identical(
    attr(back, "SDMLdescription")[c("version", "comment")],
    list(version = "1.5", comment = "c")
  )
  expect_refusal(readSDML(text = lines, colour = 1), "unknown argument `colour`")
  expect_refusal(writeSDML(1, colour = 1), "unknown argument `colour`")
})

test_that("the description comes back", {
  about <- function(...) {
    attr(readSDML(text = capture.output(writeSDML(...)), read.description = TRUE), "SDMLdescription")
  }
  found <- about(1, title = "a < b", properties = 3)
  expect_named(found, c("title", "source", "date", "version", "comment", "creator", "properties"))
  expect_identical(
    found[c(1, 2, 4, 7)],
    list(title = "a < b", source = "R", version = " ", properties = list(3))
  )
  expect_match(found$date, "^\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d[+-]\\d\\d:\\d\\d$")
  expect_match(found$creator, "^R-.*:StatDataML_2")
  for (text in awkward_strings) {
    expect_same(about(1, comment = text, properties = cars)[c(5, 7)], list(comment = text, properties = cars))
  }
  expect_identical(
    inspectSDML(text = capture.output(writeSDML(cars[1:2, ])))$description$title,
    "cars[1:2, ]"
  )
})

test_that("NULL is a file with no dataset", {
  expect_no_match(written(NULL), "dataset")
  expect_null(readSDML(text = written(NULL)))
  expect_identical(c(readSDML(text = written(NULL), read.description = TRUE)), list())
})

test_that("the description is never put on an object that all of R shares", {
  expect_caveat(readSDML(text = written(globalenv()), read.description = TRUE), "inspectSDML")
  expect_null(attributes(globalenv()))
})

test_that("the layout follows textdata, unless that would lose something", {
  layout <- function(...) if (grepl("</textdata></array>\n</dataset>", written(...))) "textdata" else "data"
  expect_identical(
    c(layout(1), layout("a"), layout(Sys.time()), layout(factor("a"))),
    c("textdata", "data", "data", "textdata")
  )
  expect_identical(c(layout(1, textdata = FALSE), layout("a", textdata = TRUE)), c("data", "textdata"))
  expect_identical(c(layout("a b", textdata = TRUE), layout("NA", textdata = TRUE)), c("data", "data"))
  expect_identical(
    c(layout(c(1, NA), na.string = "-9"), layout(c(-9, NA), na.string = "-9")),
    c("textdata", "data")
  )
  for (sep in c(".", "e", "", "\u2192", "&#9;", "&", "\\n")) {
    expect_round_trip(list(c(1.5, 1e300, NA), c("a", "e")), sep = sep)
  }
  expect_round_trip(c(TRUE, FALSE, NA), true = "0", false = "1")
  expect_round_trip(c(TRUE, FALSE, NA), true = "x", false = "x")
})

test_that("info goes on the elements and comes back", {
  x <- structure(c(120, 123, NA), info = c(NA, "a \"b\"\n", "deleted"))
  expect_match(
    written(x, textdata = FALSE),
    "<e>120</e><e info=\"a &quot;b&quot;&#x000A;\">123</e><na info=\"deleted\"/>",
    fixed = TRUE
  )
  expect_round_trip(x)
  expect_round_trip(structure(c(TRUE, FALSE), info = c(NA_character_, NA)))
  expect_round_trip(structure(1i, info = ""))
})

test_that("a foreign file's codes and cyclic mode survive being written again", {
  clinic <- readSDML(sample_file("clinic.sdml"))
  expect_identical(as.character(clinic$weekday), c("Mon", "Tue", NA))
  expect_match(written(clinic$weekday), "mode=\"cyclic\">\n<label code=\"10\">Mon</label>.*>10 20 NA<")
  expect_round_trip(clinic)
})

test_that("conditions say where", {
  text <- document(a_list(wave2 = a_list(income = an_array(2, real_type, "<textdata>1\n12,5</textdata>"))))
  error <- tryCatch(readSDML(text = text), sdml_error = identity)
  expect_identical(
    conditionMessage(error),
    "text, line 5, in $wave2$income: \"12,5\" is not a number (use \".\" as the decimal mark)"
  )
  expect_identical(
    unclass(error)[c("file", "line", "column", "path")],
    list(file = "text", line = 5, column = 1, path = "$wave2$income")
  )
  range <- "<numeric><integer><min>1</min><max>10</max></integer></numeric>"
  expect_caveat(
    x <- read_body(a_list(a = an_array(3, range, "<textdata>1 11 12</textdata>"))),
    "line 4, in \\$a: 11 is outside the stated range, 1 to 10"
  )
  expect_identical(x, list(a = c(1L, 11L, 12L)))
})

test_that("bad arguments are named", {
  expect_refusal(readSDML(), "`file` or `text`")
  expect_refusal(readSDML(1), "`file` must be")
  expect_refusal(readSDML(text = NA), "`text` must be")
  expect_refusal(readSDML(text = "", validate = NA), "`validate` must be")
  expect_refusal(readSDML(text = "", tz = "Mars/Olympus"), "`tz`")
  expect_refusal(readSDML(text = "", threads = 0), "`threads`")
  expect_refusal(writeSDML(1, c("a", "b")), "`file` must be")
  expect_refusal(writeSDML(1, sep = NULL), "`sep` must be")
  expect_refusal(writeSDML(1, unsupported = "skip"), "`unsupported` must be")
  expect_refusal(writeSDML(1, tempfile(), compress = "zip"), "`compress` must be")
  expect_refusal(writeSDML(1, title = sum), "`title` must be")
})

test_that("SOURCE_DATE_EPOCH gives the default date, in any zone", {
  withr::local_envvar(SOURCE_DATE_EPOCH = "1767229261", TZ = "Asia/Tokyo")
  file <- tempfile(fileext = ".sdml")
  date_after <- function(writing) {
    unlink(file)
    force(writing)
    inspectSDML(file)$description$date
  }
  csv <- as_file(charToRaw("a,b\n1,2\n"), ".csv")
  dates <- c(date_after(writeSDML(cars, file)), date_after(appendSDML(cars, file)), date_after(convertSDML(csv, file)))
  expect_identical(dates, rep("2026-01-01T01:01:01+00:00", 3))
  withr::local_envvar(SOURCE_DATE_EPOCH = "yesterday")
  expect_refusal(writeSDML(cars, file), "SOURCE_DATE_EPOCH must be")
  expect_identical(date_after(writeSDML(cars, file, date = "mine")), "mine")
})

test_that("the package has a citation with a year, and the notices of the code in it", {
  expect_identical(unlist(citation("StatDataML")$year), c("2002", "2026"))
  notices <- readLines(system.file("NOTICES", package = "StatDataML"))
  for (words in c("^extendr-api ", "^calamine ", "For Zstandard software", "Apache License")) {
    expect_match(notices, words, all = FALSE, useBytes = TRUE)
  }
})
