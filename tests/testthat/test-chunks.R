ranges <- function(count, size) unname(split(seq_len(count), ceiling(seq_len(count) / size)))

expect_chunks <- function(file, count, size, ...) {
  expected <- lapply(ranges(count, size), function(rows) readSDML(file, rows = rows, ...))
  expect_same(readSDMLChunks(file, identity, size, ...), expected, paste("size", size))
}

test_that("each chunk is what `rows` gives, in an ordinary file and across parts", {
  tables <- Map(varied_table, c(5, 1, 12), 1:3)
  writeSDML(do.call(rbind, tables), plain <- tempfile(fileext = ".gz"))
  for (file in c(plain, appended(tables, new_folder()))) {
    for (size in c(1, 4, 18, 100)) {
      expect_chunks(file, 18, size)
    }
    expect_chunks(file, 18, 7, select = c("matrix", "group"))
    expect_chunks(file, 18, 7, element = "text")
  }
  for (x in list(mtcars, state.x77, precip, esoph)) {
    writeSDML(list(x = x), plain)
    expect_chunks(plain, NROW(x), 23, element = "x")
  }
})

test_that("a table too large to stay in memory goes through a temporary file, or its index", {
  x <- varied_table(7e4, 6)[-12]
  rownames(x) <- paste0("r", seq_len(nrow(x)))
  x$real[69000] <- readBin(as.raw(c(0x7f, 0xf0, 0, 0x61, 0, 0, 7, 0xa2)), 0, endian = "big")
  x <- x[c(2:11, 1)]
  folder <- new_folder()
  for (name in c("plain.sdml", "packed.sdml.gz")) {
    writeSDML(x, file <- file.path(folder, name))
    expect_chunks(file, 7e4, 3e4)
    expect_chunks(file, 7e4, 66000)
  }
  expect_identical(bits_of(readSDMLChunks(file, `[[`, 1e5, "real")[[1]]), bits_of(x$real))
  appendSDML(`rownames<-`(x, paste0("s", seq_len(nrow(x)))), file)
  expect_chunks(file, 14e4, 6e4)
  convertSDML(file, joined <- file.path(folder, "joined.sdml"))
  expect_same(readSDML(joined), readSDML(file))
  expect_identical(bits_of(readSDML(joined)$real), rep(bits_of(x$real), 2))
})

test_that("classes with their own `[` are cut by it", {
  withr::local_timezone("UTC")
  skip_if_not_installed("lubridate")
  skip_if_not_installed("dplyr")
  x <- data.frame(group = c(1, 1, 2, 2, 1), period = lubridate::days(1:5))
  for (table in list(x, dplyr::group_by(x, group))) {
    writeSDML(table, file <- tempfile())
    expect_chunks(file, 5, 2)
  }
})

test_that("`fun` gets further arguments, may use the package, and raises its own errors", {
  writeSDML(iris, file <- tempfile())
  copy <- file.path(new_folder(), "copy.sdml")
  expect_identical(readSDMLChunks(file(file), appendSDML, 60, copy), list(NULL, NULL, NULL))
  expect_identical(readSDML(copy), iris)
  expect_identical(readSDMLChunks(file, function(x) sum(unlist(readSDMLChunks(copy, "nrow"))), 99), list(150L, 150L))
  expect_error(readSDMLChunks(file, function(x) stop("mine")), "^mine$", class = "simpleError")
  writeSDML(iris[0, ], file)
  expect_identical(readSDMLChunks(file, nrow), list())
})

test_that("what has no rows, and a file that is replaced meanwhile, are errors", {
  writeSDML(sum, file <- tempfile())
  expect_refusal(readSDMLChunks(file, nrow), "a data frame, a matrix or a vector")
  expect_refusal(readSDMLChunks(file, nrow, 0), "`size` must be")
  expect_refusal(readSDMLChunks(file, 3), "`fun` must be a function")
  writeSDML(1e6L + 1:7e5, file)
  expect_refusal(readSDMLChunks(file, function(x) writeSDML(1:7e5, file)), "changed while it was being read")
})
