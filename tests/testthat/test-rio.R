skip_if_not_installed("rio")

visits <- data.frame(kg = structure(c(70.5, 1 / 3), label = "Weight"), arm = factor(c("b", "a")))
attr(visits, "label") <- "Wave 1"

test_that("rio exports, imports and converts", {
  folder <- new_folder()
  for (file in file.path(folder, c("a.sdml", "a.sdml.gz"))) {
    rio::export(visits, file)
    expect_identical(readSDML(file), visits)
    expect_identical(rio::import(file), visits)
  }
  expect_identical(readBin(file, "raw", 2), as.raw(c(0x1f, 0x8b)))
  expect_s3_class(rio::import(file, setclass = "tibble"), "tbl_df")
  expect_named(rio::import(file, select = "arm"), "arm")
  rio::convert(file, csv <- file.path(folder, "a.csv"))
  expect_identical(utils::read.csv(csv)$arm, c("b", "a"))
  rio::convert(file, copy <- file.path(folder, "b.sdml"), out_opts = list(title = "Visits"))
  expect_identical(attr(readSDML(copy, read.description = TRUE), "SDMLdescription")$title, "Visits")
  expect_identical(rio::import(copy), visits)
})

test_that("rio gets a table from a list, and nothing that is no table", {
  file <- withr::local_tempfile(fileext = ".sdml")
  writeSDML(list(first = cars, second = visits, third = 1:3), file)
  expect_identical(rio::import(file, which = "second"), visits)
  expect_identical(rio::import(file, which = 2), visits)
  expect_identical(rio::import(file, which = "second", select = "arm", where = ~ kg > 1)$arm, visits$arm[1])
  expect_caveat(first <- rio::import(file), "first of 3 elements")
  expect_identical(first, cars)
  expect_refusal(rio::import(file, which = 3), "only a table")
  expect_refusal(rio::import(file, which = "fourth"), "`which` must be")
  writeSDML(cars, file)
  expect_identical(rio::import(file, which = 1), cars)
  expect_identical(rio::import_list(file)[[1]], cars)
})
