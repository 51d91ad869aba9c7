test_that("a workspace is a list of its objects, and no promise in it is run", {
  save(women, cars, file = file <- tempfile(fileext = ".RData"))
  expect_identical(imported(file), list(women = women, cars = cars))
  delayedAssign("lazy", stop("it ran"), emptyenv())
  save(lazy, file = file <- tempfile(fileext = ".rda"), eval.promises = FALSE)
  expect_refusal(imported(file), "the promise \"lazy\"")
  expect_refusal(imported(as_file("x", ".rda")), "cannot read the file")
})

test_that("SAS data sets and SPSS portable files are read through haven", {
  skip_if_not_installed("haven")
  sas <- system.file("examples", "iris.sas7bdat", package = "haven")
  expect_identical(as.vector(imported(sas)$Sepal_Length), iris$Sepal.Length)
  expect_refusal(imported(sas, catalog = "none.sas7bcat"), "`catalog` must be")

  # A catalogue beside the file is used, which shows when it is damaged.
  file.copy(sas, copy <- file.path(new_folder(), "iris.sas7bdat"))
  writeLines("damaged", file.path(dirname(copy), "formats.sas7bcat"))
  expect_refusal(imported(copy), "formats.sas7bcat")
  expect_identical(nrow(imported(copy, catalog = FALSE)), 150L)

  skip_without("pspp-convert")
  sav <- converted(data.frame(Q = factor(c("no", "yes")), N = c(1.5, NA)), "sav")
  system2("pspp-convert", c(sav, por <- tempfile(fileext = ".por")))
  # PSPP gives the superscripts the codes of the digits, which haven cannot read.
  writeLines(sub("~-0000123456789", "~-0000000000000", readLines(por)), por, sep = "\r\n")
  expect_identical(lapply(imported(por), as.vector), list(Q = c("no", "yes"), N = c(1.5, NA)))
})
