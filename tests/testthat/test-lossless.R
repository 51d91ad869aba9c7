withr::local_timezone("Europe/Vienna")

test_that("every data set in datasets comes back, through a valid file", {
  objects <- as.list(as.environment("package:datasets"))
  files <- file.path(withr::local_tempdir(), names(objects))
  for (at in seq_along(objects)) {
    writeSDML(objects[[at]], files[at])
    expect_same(readSDML(files[at]), objects[[at]], names(objects)[at])
  }
  skip_without("xmllint")
  expect_true(is_dtd_valid(files))
})

test_that("random nested objects come back, through valid files", {
  withr::local_seed(1)
  files <- file.path(withr::local_tempdir(), 1:300)
  for (at in seq_along(files)) {
    x <- random_object(3)
    writeSDML(x, files[at], textdata = layouts[[at %% 3 + 1]])
    expect_same(readSDML(files[at], validate = TRUE), x, paste("object", at))
  }
  skip_without("xmllint")
  expect_true(is_dtd_valid(files))
})

test_that("nothing is lost when R collects garbage at every chance", {
  skip_on_cran()
  x <- frozen_objects()[c("escapes", "exact_shape", "factors", "frame", "language", "s4")]
  file <- tempfile()
  writeSDML(x, file)
  blank <- description_strings("", "", "", "", "")
  request <- list(path = file, x = x, description = blank, utf8 = l10n_info()[["UTF-8"]])
  gctorture(TRUE)
  write_sdml(request)
  back <- read_sdml(request)
  gctorture(FALSE)
  expect_same(back$value$dataset, x)
})

test_that("ordinary data need no reserved property", {
  expect_no_match(written(list(iris, Titanic, airmiles, Sys.time(), Sys.Date(), letters, diag(2))), "sdml:")
})

test_that("numbers keep their bits", {
  withr::local_seed(2)
  doubles <- readBin(as.raw(sample(0:255, 8e4, TRUE)), "double", 1e4)
  doubles <- c(doubles[!is.nan(doubles)], stats::rnorm(1e4), 0.1 + 0.2, 5e-324, .Machine$double.xmax, -0)
  expect_identical(bits_of(through_file(doubles)), bits_of(doubles))
  odd <- from_bits("7FF80061000007A2", "FFF4000000000001")
  for (x in list(
    odd,
    complex(real = odd, imaginary = rev(odd)),
    .Date(odd),
    structure(odd, class = "integer64")
  )) {
    expect_identical(bits_of(through_file(x)), bits_of(x))
  }
  parts <- expand.grid(c(1, -0, NA, NaN, Inf, -Inf), c(1, -0, NA, NaN, Inf, -Inf))
  for (at in seq_len(nrow(parts))) {
    expect_round_trip(complex(real = parts[at, 1], imaginary = parts[at, 2]))
  }
  expect_round_trip(list(1:1e5, as.numeric(1:1e5), as.character(1:2000)))
})

test_that("strings survive in every place that holds them", {
  for (text in awkward_strings) {
    expect_round_trip(
      label = encodeString(text),
      list(
        text,
        stats::setNames(1, text),
        structure(1L, levels = text, class = "factor"),
        structure(1, info = text),
        matrix(1, dimnames = stats::setNames(list(text, NULL), c(text, "")))
      )
    )
  }
  expect_round_trip(c(rep("plain", 5000), awkward_strings))
  expect_same(through_file(strrep("a&\u00e9", 5e6)), strrep("a&\u00e9", 5e6))
  expect_round_trip(list(structure(1, "a\001" = 2), as.name("\r"), call("f", "\033" = 1)))
})

test_that("long character vectors come back whether or not their strings repeat", {
  x <- c(rep(letters, 1000), paste0("\u00e9", 1:2e5), NA, "", rep("b", 2e5))
  expect_same(through_file(x), x)
  expect_same(through_file(x, compress = "gzip"), x)
})

test_that("factors of every kind come back", {
  expect_round_trip(list(
    factor(),
    factor(NA),
    addNA(factor(c("a", NA))),
    factor(c("", " ", "1")),
    factor(c(a = "x")),
    I(ordered(1:2)),
    structure(1:2, levels = c("a", "a"), class = "factor"),
    structure(1L, levels = c(n = "a"), class = "factor"),
    structure(1:2, levels = c("a", "b"), class = "factor", dim = 1:2)
  ))
  for (codes in list(1:2, c(5, 6), c(3e9, 1), c(7L, 7L), c(1L, NA), "a", c(a = 4L, b = 5L))) {
    expect_round_trip(structure(factor(1:2), SDMLcodes = codes, SDMLcyclic = codes))
  }
  expect_round_trip(structure(ordered(1:2), SDMLcyclic = TRUE))
})

test_that("times are wall-clock times with their offset, and exact", {
  repeated <- .POSIXct(1636263000 + c(0, 3600.25), "America/New_York")
  expect_match(
    written(repeated),
    "<e>2021-11-07T01:30:00-04:00</e><e>2021-11-07T01:30:00.25-05:00</e>",
    fixed = TRUE
  )
  expect_match(written(.POSIXct(0)), "1970-01-01T01:00:00+01:00", fixed = TRUE)
  expect_match(written(.Date(-1)), "<datetime/>.*1969-12-31T00:00:00\\+00:00")
  for (seconds in c(1.7e9 + 0.1, -0.25, 1e-9, 1e-300, -0, -4e9, 1e12, -7e10, Inf, NaN, NA)) {
    expect_round_trip(
      list(.POSIXct(seconds, "Europe/Amsterdam"), .POSIXct(seconds), .Date(seconds)),
      label = seconds
    )
  }
  expect_round_trip(list(
    .POSIXct(1:2),
    .Date(1L),
    .POSIXct(0, "No/Where"),
    .POSIXct(0, NA),
    .POSIXct("a"),
    structure(0, class = "POSIXct"),
    as.POSIXlt("2020-06-01 10:00:00.5", tz = "Asia/Kolkata"),
    as.difftime(1.5, units = "weeks")
  ))
  text <- written(repeated)
  withr::with_timezone("Pacific/Chatham", expect_identical(readSDML(text = text), repeated))
})

test_that("the file and the object are the same in the C locale", {
  x <- list("\u00e9" = c("\u4e2d", marked("\xe9", "latin1")), pi, .POSIXct(1e9, "UTC"))
  expected <- written(x)
  withr::local_locale(c(LC_CTYPE = "C"))
  withr::local_options(OutDec = ",", scipen = 100)
  expect_identical(charToRaw(written(x)), charToRaw(expected))
  expect_round_trip(list(x, "\xc3\xa9", rep("\xc3\xa9", 2000)))
})

test_that("shapes and attributes come back", {
  nested <- data.frame(i = 1:2)
  nested$list <- list(NULL, cars)
  nested$matrix <- diag(2)
  nested$frame <- data.frame(z = c("a", "b"))
  nested$time <- as.POSIXlt(.POSIXct(1:2, "UTC"))
  expect_round_trip(list(
    structure(list(a = 1:2), class = "data.frame"),
    nested,
    iris[0, ],
    iris[, 0],
    data.frame(),
    women[c(9, 2), ],
    women[1:2, ],
    array(0, c(0, 3, 2)),
    array(list(), 0),
    table(c(1, 2)),
    stats::setNames(list(), character()),
    structure(diag(2), names = letters[1:4]),
    structure(1:2, length = 9, info = list(1), levels = "x", comment = "c"),
    ts(matrix(1:6, 3), start = 2000),
    matrix(1, dimnames = list(c(n = "a"), NULL)),
    structure(1, a = structure(2, b = factor("z")))
  ))
  for (frame in list(cars, cars[1:5, ], data.frame(a = 1:2, row.names = 1:2))) {
    expect_identical(.row_names_info(through_file(frame), 0), .row_names_info(frame, 0))
  }
})

test_that("objects of other packages come back", {
  for (package in c("tibble", "haven", "xts", "bit64")) {
    skip_if_not_installed(package)
  }
  big <- bit64::as.integer64(c("-9223372036854775807", NA, "9007199254740993"))
  expect_match(written(big), "<integer/>.*>-9223372036854775807 NA 9007199254740993<")
  expect_round_trip(list(
    big,
    tibble::tibble(a = 1:2, b = list(1, "x")),
    xts::xts(1:2, .Date(1:2)),
    haven::labelled_spss(c(1, 9), c(yes = 1), na_values = 9, label = "Q")
  ))
  expect_identical(haven::na_tag(through_file(haven::tagged_na("a", "z"))), c("a", "z"))
})

test_that("a data.table can be changed by reference straight after reading", {
  skip_if_not_installed("data.table")
  table <- data.table::data.table(a = 2:1, key = "a")
  back <- expect_silent(through_file(list(table)))[[1]]
  expect_identical(back, table)
  expect_silent(data.table::set(back, j = "b", value = 3))
  expect_named(back, c("a", "b"))
})

test_that("one string that needs escaping is found among many that do not", {
  plain <- c(strrep("w", 0:40), NA)[rep_len(1:42, 9000)]
  for (special in c("<", ">", "&", "a\r", "\n", "\u00e9", "\a", "</e><e>", "\x7f")) {
    expect_same(through_file(replace(plain, c(700, 9000), special)), replace(plain, c(700, 9000), special))
  }
  expect_identical(sub("&amp;", "w", written(replace(plain, 2, "&")), fixed = TRUE), written(plain))
})
