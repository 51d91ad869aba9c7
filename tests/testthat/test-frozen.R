frozen_file <- function(name) test_path("fixtures", "2.0.0", paste0(name, ".sdml"))
objects <- frozen_objects()

test_that("files from 2.0.0 read as the objects that were written", {
  for (name in setdiff(names(objects), c("environments", "dots"))) {
    expect_same(readSDML(frozen_file(name)), objects[[name]], name)
  }
  for (name in c("integer64", "nan_bits")) {
    expect_identical(bits_of(readSDML(frozen_file(name))), bits_of(objects[[name]]))
  }
  expect_identical(Encoding(readSDML(frozen_file("escapes"))), Encoding(objects$escapes))
})

test_that("environments from 2.0.0 keep their sharing, locks and names", {
  back <- readSDML(frozen_file("environments"))
  expect_true(identical(back[[1]], back[[2]]) && identical(back[[1]]$self, back[[1]]))
  expect_identical(mget(c("n", "fixed"), back[[1]]), list(n = 1L, fixed = "a"))
  expect_true(
    environmentIsLocked(back[[1]]) && bindingIsLocked("fixed", back[[1]]) && !bindingIsLocked("n", back[[1]])
  )
  expect_true(identical(back[3:6], objects$environments[3:6]))
  expect_identical(evalq(list(...), readSDML(frozen_file("dots"))), list(1, k = "b"))
})

test_that("a description from 2.0.0 keeps strings that XML cannot hold", {
  about <- attr(readSDML(frozen_file("description"), read.description = TRUE), "SDMLdescription")
  expect_identical(
    about[c("title", "comment", "properties")],
    list(title = "a\001", comment = NA_character_, properties = NULL)
  )
})

test_that("the fixtures hold every reserved property, and are valid", {
  files <- list.files(test_path("fixtures", "2.0.0"), full.names = TRUE)
  text <- unlist(lapply(files, readLines))
  expect_setequal(
    unlist(regmatches(text, gregexpr("(?<=<e>sdml:)[a-z0-9.]+", text, perl = TRUE))),
    c(
      "type",
      "rank",
      "s4",
      "nan.at",
      "nan.bits",
      "escaped",
      "native",
      "latin1",
      "bytes",
      "id",
      "name",
      "parent",
      "locked",
      "locked.bindings",
      "description",
      "user"
    )
  )
  skip_without("xmllint")
  expect_true(is_dtd_valid(files))
})

test_that("files from 2.1.0 read as the objects that were written", {
  skip_if_not_installed("rlang")
  read <- function(name) readSDML(test_path("fixtures", "2.1.0", paste0(name, ".sdml")))
  expect_same(read("words"), frozen_objects_2_1_0()$words)
  shared <- read("shared_code")
  expect_identical(vapply(shared, do.call, 0, list(1)), rep(31378, 3))
  expect_true(identical(lapply(shared[-1], environment), list(environment(shared[[1]]), globalenv())))
  frame <- read("promises")
  expect_identical(evalq(list(a, b, c, missing(b), missing(c), ...), frame), list(2, 4, 3, FALSE, TRUE, k = 6))
  expect_identical(substitute(list(a, b, c, d), frame), quote(list(1 + 1, 2 + 2, a + 1, stop("no"))))
  expect_identical(list2env(list(n = 4), read("active"))$twice, 8)
  tables <- read("hash_tables")
  expect_identical(c(tables[[1]][[1:2]], tables[[2]][[tables[[3]]]]), c("pair", "home"))
  pointers <- read("pointers")
  expect_identical(c(attr(pointers[[2]], "label"), typeof(pointers[[3]])), c("handle", "weakref"))
  skip_without("xmllint")
  expect_true(is_dtd_valid(list.files(test_path("fixtures", "2.1.0"), "sdml$", full.names = TRUE)))
})

test_that("a file from 2.1.0 with an index, zstd frames and a break in its text reads whole and in part", {
  file <- test_path("fixtures", "2.1.0", "indexed.sdml.zst")
  expected <- data.frame(x = rep(c(1 / 3, 2 / 3), 3e5), s = rep(c("a", "b", NA), each = 2e5))
  expect_same(readSDML(file), expected)
  expect_same(readSDML(file, rows = 599999:6e5), expected[599999:6e5, ])
  expect_identical(nrow(validateSDML(file)), 0L)
})

test_that("a table of parts from 2.1.0 reads as it was written", {
  expect_identical(
    readSDML(test_path("fixtures", "2.1.0", "parts", "table.sdml"), validate = TRUE),
    data.frame(n = 1:3, f = factor(c("b", "a", "b"), c("b", "a")))
  )
})

test_that("a table from 2.2.0 that was widened reads as it was written", {
  expect_same(
    readSDML(test_path("fixtures", "2.2.0", "widened", "table.sdml"), validate = TRUE),
    data.frame(n = c(1, 2.5), note = c(NA, "late"), wait = as.difftime(c(2, 0.5), units = "mins"))
  )
})

test_that("files from 2.2.0 read as the objects that were written", {
  fixture <- function(name) test_path("fixtures", "2.2.0", name)
  survey <- frozen_survey_2_2_0()
  expect_same(readSDML(fixture("survey.sdml"), validate = TRUE), survey)
  about <- attr(readSDML(fixture("query.sdml"), read.description = TRUE), "SDMLdescription")
  expect_identical(about$properties[1:2], list(query = "SELECT 1 AS n", database_kind = "SQLite"))

  from_python <- readSDML(fixture("arrow.sdml"), validate = TRUE)
  expect_identical(from_python$price, c("12345678901234567890.12", NA))
  expect_identical(from_python$sizes, list(1:2, integer()))
  expect_identical(as.numeric(from_python$moment), c(1.7e9, NA))
})

test_that("a large table of parts from 2.2.0 reads whole and in part, also under its new name", {
  file <- test_path("fixtures", "2.2.0", "renamed", "old.sdml")
  expected <- data.frame(x = c(rep(c(1 / 3, 2 / 3), 2e5), 7))
  expect_same(readSDML(file, validate = TRUE), expected)
  expect_same(readSDML(file, rows = 4e5 + 0:1), expected[4e5 + 0:1, , drop = FALSE])
})

test_that("what a newer release reserves is refused", {
  expect_refusal(
    read_body(integers(1, properties = properties("sdml:later" = integers(1)))),
    "sdml:later.*newer release"
  )
  expect_refusal(
    read_body(integers(1, properties = properties("sdml:type" = strings("later")))),
    "newer release"
  )
})
