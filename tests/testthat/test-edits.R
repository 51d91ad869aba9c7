for (package in c("haven", "forcats", "dplyr", "data.table")) skip_if_not_installed(package)

questions <- function() {
  file <- tempfile(fileext = ".sav")
  haven::write_sav(path = file, tibble::tibble(
    q = haven::labelled_spss(c(5, 0, 9, 5, NA), c(no = 0, yes = 5, refused = 9), na_values = 9, label = "Agrees"),
    numbered = haven::labelled(c(1, 2, 3, 3, 1), c(low = 1, middle = 2, high = 3)),
    half = haven::labelled_spss(c(0.5, 1, 1, 7, 1), c(half = 0.5, whole = 1, unknown = 7), na_range = c(7, 99)),
    sex = haven::labelled(c("m", "f", "f", "m", "f"), c(man = "m", woman = "f")),
    age = haven::labelled(c(20, 31, -1, 50, 44), c(unknown = -1), label = "Age")
  ))
  file
}
imported <- function(...) readSDML(convertSDML(questions(), tempfile(fileext = ".sdml"), ...))
exported <- function(file) haven::read_sav(convertSDML(file, tempfile(fileext = ".sav")), user_na = TRUE)
stored <- function(x, ...) {
  file <- tempfile(fileext = ".sdml")
  writeSDML(x, file, ...)
  file
}

test_that("each row keeps its label and code through random edits", {
  for (seed in 1:12) {
    set.seed(seed)
    result <- edit_at_random(questions(), 6, labelled = seed > 10)
    expect_gt(result$checked, 0)
    expect_identical(c(result$changed, result$said), character())
  }
})

test_that("the file has the codes of the levels as they are now", {
  x <- imported()
  x$q <- forcats::fct_expand(forcats::fct_rev(x$q), "maybe")
  x$half <- forcats::fct_expand(x$half, "double")
  expect_match(paste(readLines(stored(x)), collapse = ""), '"9">refused.*"5">yes.*"0">no.*"10">maybe')
  back <- readSDML(stored(x))
  expect_identical(attr(back$q, "SDMLcodes"), c(9L, 5L, 0L, 10L))
  expect_identical(attr(back$half, "SDMLvalues"), c(0.5, 1, 7, 100))
  expect_identical(readSDML(stored(back)), back)
  expect_identical(attr(by_way_of(x, "sav")$q, "labels"), c(refused = 9, yes = 5, no = 0, maybe = 10))
})

test_that("a renamed level is reported, and codes that were set by hand are left alone", {
  x <- imported()
  levels(x$q)[1] <- "nein"
  expect_caveat(stored(x), 'in .q: left out the codes of the former levels "no", and gave new ones to "nein"')
  attributes(x$q)$SDMLlevels[1] <- "nein"
  expect_identical(attr(exported(stored(x))$q, "labels"), c(nein = 0, yes = 5, refused = 9))
  expect_round_trip(structure(factor(c("a", "b")), SDMLcodes = c(7L, 3L)))
})

test_that("another program's codes are bound to their labels", {
  labels <- '<categorical mode="unordered"><label code="0">no</label><label code="5">yes</label></categorical>'
  answer <- readSDML(text = document(an_array(2, labels, "<textdata>5 0</textdata>")))
  expect_identical(attr(readSDML(stored(forcats::fct_rev(answer))), "SDMLcodes"), c(5L, 0L))
})

test_that("appended rows may have their levels in another order", {
  x <- imported()
  file <- file.path(withr::local_tempdir(), "log.sdml")
  appendSDML(x, file)
  x$q <- forcats::fct_expand(forcats::fct_rev(x$q), "maybe")
  appendSDML(x, file)
  expect_identical(attr(readSDML(file)$q, "SDMLlevels"), c("no", "yes", "refused", "maybe"))
  expect_identical(as.vector(unclass(exported(file)$q)), rep(c(5, 0, 9, 5, NA), 2))
})

test_that("like puts back what a column of the same name and type lacks", {
  original <- stored(imported())
  x <- as.data.frame(readSDML(original))[c(2, 1, 3), ]
  rownames(x) <- NULL
  x$q <- stats::relevel(x$q, "refused")
  x$age <- as.vector(unclass(x$age))
  x$sex <- as.character(x$sex)
  attr(x$numbered, "label") <- "Its own"
  for (like in list(original, readSDML(original), questions())) {
    back <- readSDML(stored(x, like = like))
    expect_identical(lapply(back, bare_values), lapply(x, bare_values))
    expect_identical(attributes(back$age), attributes(readSDML(original)$age)[names(attributes(back$age))])
    expect_s3_class(back$age, "haven_labelled")
    expect_identical(list(back$sex, attr(back$numbered, "label")), list(x$sex, "Its own"))
    expect_identical(row_meanings(exported(stored(back))$q), c("0 no FALSE", "5 yes FALSE", "9 refused TRUE"))
  }
  recoded <- data.frame(q = structure(factor("no"), SDMLcodes = 9L))
  expect_null(attr(readSDML(stored(recoded, like = original))$q, "na_values"))
  expect_refusal(stored(1:3, like = original), "must be a data frame")
})

test_that("a factor keeps the labels that sjlabelled gives it", {
  codes <- c(no = 0, yes = 5, refused = 9)
  x <- data.frame(
    by_code = structure(factor(c(5, 0)), labels = codes),
    by_label = structure(factor(c("yes", "no")), labels = codes)
  )
  for (column in by_way_of(x, "sav")) {
    expect_identical(list(as.vector(unclass(column)), attr(column, "labels")), list(c(5, 0), codes))
  }
  expect_caveat(converted(data.frame(f = structure(factor("z"), labels = codes)), "sav"), '"labels" of f')
})

test_that("XML under the name of another format is reported", {
  expect_caveat(writeSDML(cars, tempfile(fileext = ".sav")), "use convertSDML()")
  expect_silent(writeSDML(cars, tempfile(fileext = ".txt")))
})
