withr::local_seed(15)
n <- 1.5e5
table <- data.frame(
  real = rnorm(n),
  id = seq_len(n),
  flag = sample(c(TRUE, FALSE, NA), n, TRUE),
  word = sample(c(letters, NA, "\u00e9 & co"), n, TRUE),
  time = .POSIXct(as.numeric(sample(1e9, n)), "UTC"),
  row.names = paste0("r", seq_len(n))
)
big <- list(
  table = table,
  wide = as.data.frame(matrix(round(runif(6e5), 3), 300)),
  matrix = matrix(seq_len(2 * n), n, dimnames = list(row.names(table), c("a", "b"))),
  counts = as.table(stats::setNames(seq_len(n), row.names(table))),
  records = lapply(1:5000, function(id) list(id = id, at = c(id, 0.5)))
)
text <- written(big)
file <- as_file(text)

expect_parts <- function(file, x = big) {
  for (rows in list(1:3, n - 2:0, 31990:96010, sample(n, 50))) {
    expect_same(readSDML(file, element = "table", rows = rows), x$table[rows, ])
    expect_same(readSDML(file, element = "matrix", rows = rows, select = "b"), x$matrix[rows, "b", drop = FALSE])
    expect_same(readSDML(file, element = "counts", rows = rows), x$counts[rows])
  }
  expect_same(readSDML(file, element = "wide", select = c(2000, 1, 777), rows = 300), x$wide[300, c(2000, 1, 777)])
  expect_same(readSDML(file, element = "records", select = c(4321, 2)), x$records[c(4321, 2)])
  expect_same(readSDML(file), x)
}

edited <- function(from, to) as_file(sub(from, to, text, fixed = TRUE, useBytes = TRUE))

test_that("only large files have an index, and threads change no byte", {
  expect_true(grepl("</StatDataML>\n<?sdml-index 1 ", text, fixed = TRUE, useBytes = TRUE))
  expect_no_match(written(iris), "sdml-index")
  for (compress in c("none", "gzip", "zstd")) {
    files <- c(tempfile(), tempfile())
    for (threads in 1:2) writeSDML(big, files[threads], compress = compress, threads = threads, date = "")
    expect_true(identical(bytes_of(files[1]), bytes_of(files[2])))
    expect_parts(files[1])
  }
  expect_identical(nrow(validateSDML(file)), 0L)
})

test_that("what is passed over by the index is not read", {
  damaged <- edited("\n70001 70002 ", "\n70001 <<<<< ")
  expect_same(readSDML(damaged, element = "table", select = "id", rows = n), table[n, "id", drop = FALSE])
  expect_identical(inspectSDML(damaged)$nodes, inspectSDML(file)$nodes)
  expect_refusal(readSDML(damaged, element = "table", rows = 70002), "line \\d+, in \\$table\\$id")
})

test_that("an edited file reads as it now is, and validation says where it changed", {
  changed <- big
  for (value in c(70009L, 7L, 123456789L)) {
    changed$table$id[70002] <- value
    file <- edited("\n70001 70002 ", paste0("\n70001 ", value, " "))
    # Only an edit that keeps the length looks like damage.
    may_be_damage <- value == 70009L
    said <- with_warnings(expect_parts(file, changed))$warnings
    expect_identical(any(grepl("damaged or edited", said)), may_be_damage)
    found <- validateSDML(file)
    expect_identical(c(found$path, found$severity), c("$table$id", if (may_be_damage) "error" else "warning"))
    expect_match(found$message, "holds rows 40001 to 80000$")
    if (may_be_damage) expect_refusal(readSDML(file, validate = TRUE), "you can delete the file's last line")
  }
})

test_that("values that move across a block's end are read in their new rows", {
  moved <- sub("\n1 2 3 4 5 ", "\n1 2 3 4 5 0 ", sub("\n120001 120002 ", "\n120001120002 ", text,
                                                     fixed = TRUE), fixed = TRUE)
  moved <- sub("120001120002", "12000112002", moved, fixed = TRUE)
  expect_identical(nchar(moved, "bytes"), nchar(text, "bytes"))
  expect_caveat(id <- readSDML(as_file(moved), element = c("table", "id"), rows = 7e4), "damaged or edited")
  expect_identical(id, 69999L)
})

test_that("an index that is damaged or another file's is ignored", {
  bytes <- bytes_of(file)
  start <- grepRaw("<?sdml-index", bytes, fixed = TRUE)
  for (at in sample((start + 15):(length(bytes) - 3), 10)) {
    damaged <- replace(bytes, at, charToRaw(if (bytes[at] == charToRaw("1")) "2" else "1"))
    expect_same(readSDML(damaged, element = "table", rows = 1e5), table[1e5, ])
  }
  other <- big
  other$table$id <- rev(table$id)
  borrowed <- c(charToRaw(written(other))[seq_len(start - 1)], bytes[-seq_len(start - 1)])
  expect_caveat(row <- readSDML(borrowed, element = "table", rows = 1e5), "damaged or edited")
  expect_same(row, other$table[1e5, ])
})

test_that("every flipped bit is noticed", {
  bytes <- charToRaw(written(table[1:2]))
  for (at in sample(grepRaw("<?sdml-index", bytes, fixed = TRUE) - 1, 12)) {
    expect_gt(nrow(validateSDML(replace(bytes, at, xor(bytes[at], as.raw(2^sample(0:7, 1)))))), 0)
  }
})

test_that("the gzip and zstd programs open our files, and we open theirs", {
  for (program in c("gzip", "zstd")) {
    skip_without(program)
    ours <- tempfile()
    writeSDML(big, ours, compress = program, title = "x", date = "2026-01-05")
    expect_identical(system2(program, c("-dc", shQuote(ours)), stdout = plain <- tempfile()), 0L)
    expect_true(identical(bytes_of(plain), bytes_of(file)))
    system2(program, c("-c", shQuote(file)), stdout = theirs <- tempfile())
    expect_same(readSDML(theirs, element = "table", rows = n), table[n, ])
    bytes <- bytes_of(ours)
    expect_refusal(readSDML(replace(bytes, 1e5, !bytes[1e5])), "damaged|line")
    expect_refusal(readSDML(bytes[1:1e5]), "truncated")
  }
})

test_that("compressed data may expand only so far", {
  for (extension in c(".gz", ".bz2", ".xz", ".zst")) {
    writeSDML(numeric(3e6), file <- tempfile(fileext = extension))
    expect_refusal(readSDML(file, limit = 1e6), "expand to over 1000000 bytes; raise `limit`")
    expect_length(readSDML(file, limit = 1e7), 3e6)
  }
  expect_refusal(readSDML(file, limit = -1), "`limit` must be")
  # A zstd frame that says it holds a terabyte.
  expect_refusal(readSDML(as.raw(c(0x28, 0xb5, 0x2f, 0xfd, 0xc0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0))),
                 "expand to over")
})
