skip_if_not_installed("arrow", "25.0.0")
skip_if_not_installed("haven")

new_file <- function(extension) tempfile(fileext = paste0(".", extension))

to_parquet <- function(x, select = NULL, size = 2) {
  writeSDML(x, source <- new_file("sdml"))
  write_parquet_file(source, file <- new_file("parquet"), select, "x.sdml", size)
  file
}

from_parquet <- function(file, select = NULL) {
  folder <- new_folder()
  read_parquet_file(file, path <- file.path(folder, "x.sdml"), select)
  readSDML(path)
}

# A file from another program, with a row group for each table.
foreign_parquet <- function(..., metadata = NULL) {
  tables <- list(...)
  sink <- arrow::FileOutputStream$create(file <- new_file("parquet"))
  schema <- tables[[1]]$schema$WithMetadata(metadata)
  writer <- arrow::ParquetFileWriter$create(schema, sink, arrow::ParquetWriterProperties$create(schema$names))
  for (table in tables) writer$WriteTable(table, 100)
  writer$Close()
  sink$close()
  file
}

# The column that these texts become, with a row group for each.
column_from <- function(type, ..., storage = type) {
  table_of <- function(texts) arrow::arrow_table(x = arrow::Array$create(texts, arrow::utf8())$cast(storage)$cast(type))
  from_parquet(do.call(foreign_parquet, lapply(list(...), table_of)))$x
}

stored_metadata <- function(file) arrow::ParquetFileReader$create(file)$GetSchema()$raw_metadata

survey <- function() {
  x <- data.frame(
    yes = c(NA, NA, TRUE, FALSE, NA),
    count = c(NA, NA, 1L, -.Machine$integer.max, 3L),
    kg = structure(c(NA, NaN, 1 / 3, -0, Inf), label = "Weight", format.spss = "F8.2", source = "scales"),
    note = c(NA, NA, "\u00e9", "", "NA"),
    arm = structure(factor(c(NA, NA, "b", "a", "b"), c("b", "c", "a")), SDMLcodes = c(2L, 5L, 9L)),
    grade = factor(c("low", "low", "high", NA, "low"), c("low", "high"), ordered = TRUE),
    unasked = factor(NA),
    asked = addNA(factor(c("a", NA, "a", NA, NA))),
    day = as.Date("2024-02-28") + c(NA, 0:3),
    whole_day = .Date(c(1:4, NA)),
    seen = .POSIXct(1.7e9 + c(0, 0.5, NA, 0.123456, 1 / 3), "Asia/Tokyo"),
    local = .POSIXct(c(-1e10, 0, NA, 1e11, 0.001)),
    stay = as.difftime(c(1, 1 / 3, NA, -2, 0.1), units = "days"),
    row.names = letters[1:5]
  )
  x$clock <- .difftime(c(0, 1, 2, NA, 86399.5), "secs", c("hms", "difftime"))
  x$id <- bit64::as.integer64(c(1, 2, NA, 4, 5))
  x$answer <- haven::labelled(c(1, NA, 9, 1, haven::tagged_na("a")), c(yes = 1, refused = haven::tagged_na("a")))
  x$scores <- list(NULL, NULL, 1:3, integer(), NA_integer_)
  x$photo <- list(NULL, raw(), as.raw(0:2), NULL, as.raw(255))
  x$visits <- list(NULL, NULL, data.frame(n = 1:2, at = c("a", NA)), NULL, data.frame(n = 3L, at = "c"))
  x$home <- data.frame(km = structure(1:5, label = "Distance"), town = factor(1:5))
  structure(x, label = "Wave 1")
}

test_that("a table comes back from Parquet as it was, in any number of row groups", {
  x <- survey()
  for (size in c(1, 2, 100)) {
    expect_no_warning(back <- from_parquet(to_parquet(x, size = size)))
    expect_same(back, through_file(x))
    expect_identical(haven::na_tag(back$answer), c(NA, NA, NA, NA, "a"))
  }
  expect_identical(by_way_of(iris, "sdml", "parquet", "sdml"), iris)
  twins <- stats::setNames(cars, c("schema", "schema"))
  for (x in list(iris[0, ], iris[c(1, 2, 9, 4), ], tibble::as_tibble(cars), twins)) {
    expect_identical(from_parquet(to_parquet(x)), x)
  }
  odd <- data.frame(n = 1:3)
  odd$size <- structure(c(1, 2, 3), class = "paper", system = "ISO")
  expect_caveat(file <- to_parquet(odd), "the class \"paper\"")
  expect_identical(from_parquet(file), odd)
})

test_that("other programs see Parquet's own types, nulls for tagged NAs, and no serialized R", {
  file <- to_parquet(survey(), c("day", "seen", "local", "clock", "answer"))
  table <- arrow::read_parquet(file, as_data_frame = FALSE)
  expect_identical(vapply(table$schema$fields, function(field) field$ToString(), ""), c(
    "row.names: string", "day: date32[day]", "seen: timestamp[ns, tz=Asia/Tokyo]", "local: timestamp[us, tz=UTC]",
    "clock: time64[us]", "answer: double", "answer.na_tag: string"
  ))
  expect_identical(table$answer$null_count, 2L)
  expect_named(stored_metadata(file), "StatDataML")
  expect_identical(nrow(readSDML(text = stored_metadata(file)$StatDataML)), 0L)
})

test_that("columns are selected by name or position, on both sides", {
  x <- through_file(survey())
  file <- to_parquet(x)
  chosen <- c("home", "answer", "visits", "yes")
  expect_identical(c(from_parquet(file, chosen)), c(x[chosen]))
  expect_identical(c(from_parquet(file, c(2, 1))), c(x[2:1]))
  expect_identical(dim(from_parquet(file, character())), c(5L, 0L))
  expect_named(from_parquet(to_parquet(x, c(3, 1))), c("kg", "yes"))
  expect_refusal(from_parquet(file, "answer.na_tag"), "`select` asks for \"answer.na_tag\"")
  expect_refusal(from_parquet(file, 99), "asks for element 99")
  expect_refusal(to_parquet(x, "height"), "x.sdml.*height")
})

test_that("a type holds the values of every row group", {
  wide <- function(...) bit64::as.integer64(c(...))
  expect_identical(column_from(arrow::int64(), NA_character_, "1"), c(NA, 1L))
  expect_identical(column_from(arrow::int64(), "1", "9007199254740993"), wide("1", "9007199254740993"))
  expect_identical(column_from(arrow::int32(), "1", "-2147483648"), wide("1", "-2147483648"))
  expect_identical(column_from(arrow::uint32(), "1", "4294967295"), wide("1", "4294967295"))
  expect_identical(column_from(arrow::uint64(), "1", "18446744073709551615"), c("1", "18446744073709551615"))
  expect_identical(column_from(arrow::int64(), "1", "-9223372036854775808"), c("1", "-9223372036854775808"))
  expect_identical(column_from(arrow::decimal128(30, 2), "0.10", "1.15"), c(0.1, 1.15))
  long <- "1234567890123456.78"
  expect_identical(column_from(arrow::decimal128(30, 2), "0.10", long), c("0.10", long))
  cells <- function(number) arrow::arrow_table(x = arrow::Array$create(list(wide(number))))
  expect_identical(from_parquet(foreign_parquet(cells(1), cells(2^40)))$x, list(wide(1), wide(2^40)))

  column <- integers(1, 2, "7000000000", properties = properties(label = strings("Id")))
  about <- properties(class = strings("data.frame"), row.names = integers("NA", -3))
  write_parquet_file(as_file(document(a_list(id = column, properties = about))), file <- new_file("pq"), NULL, "x", 2)
  expect_identical(from_parquet(file)$id, structure(wide(1, 2, 7e9), label = "Id"))
})

test_that("the dictionaries of all row groups become the levels", {
  levels_from <- function(..., ordered = FALSE) {
    table_of <- function(levels) arrow::arrow_table(x = factor(levels[1], levels, ordered = ordered))
    from_parquet(do.call(foreign_parquet, lapply(list(...), table_of)))$x
  }
  expect_identical(levels_from(c("b", "z"), c("a", "b")), factor(c("b", "a"), c("b", "z", "a")))
  expect_identical(levels_from("b", c("a", "b"), ordered = TRUE), ordered(c("b", "a")))
  expect_caveat(unsure <- levels_from(c("b", "a"), c("a", "b"), ordered = TRUE), "orders of the levels of \"x\"")
  expect_identical(unsure, factor(c("b", "a"), c("b", "a")))
})

test_that("times are exact, or a warning says that they are not", {
  time_from <- function(zone, ...) column_from(arrow::timestamp("ns", zone), ..., storage = arrow::int64())
  expect_identical(expect_no_warning(time_from("", "1700000000123000000")), .POSIXct(1700000000.123, "UTC"))
  expect_identical(format(time_from("+05:30", "0"), "%H:%M"), "05:30")
  expect_caveat(time_from("UTC", "0", "1700000000000000001"), "the nanoseconds of \"x\"")
  expect_caveat(expect_false(is.na(time_from("UTC", "-9223372036854775807"))), "the nanoseconds")
  expect_caveat(time_from("UTC", "-9223372036854775808"), "out of range [(]they are NA[)] of \"x\"")

  ends <- data.frame(x = .POSIXct(c(0, 253402214400), "UTC"))
  arrow::write_parquet(ends, file <- new_file("parquet"), use_deprecated_int96_timestamps = TRUE)
  expect_identical(expect_no_warning(from_parquet(file)), ends)
  expect_caveat(to_parquet(data.frame(x = .Date(c(1, 2, Inf)))), "infinite, NaN or out of range of \"x\"")
  expect_caveat(to_parquet(data.frame(x = .Date(0.5))), "fractions of \"x\"")
})

test_that("what Parquet cannot hold is named", {
  with_column <- function(column) `$<-`(data.frame(n = 1:3), "x", column)
  for (column in list(c(1i, 2i, 3i), diag(3), list(1, 2, "a"), list(1, 2, diag(2)))) {
    expect_refusal(to_parquet(with_column(column)), "the column \"x\": this format cannot hold")
  }
  expect_caveat(to_parquet(with_column(list(1, 2, c(a = 1)))), "in the cells of \"x\"")
  expect_caveat(to_parquet(with_column(c("a", "b", "\xff"))), "not UTF-8 of \"x\"")
  expect_caveat(to_parquet(list2DF(list(x = c(a = 1, b = 2, c = 3)))), "\"names\" of \"x\"")
  expect_caveat(to_parquet(with_column(structure(1:3, weights = 4:6))), "\"weights\" of \"x\"")
  expect_caveat(to_parquet(with_column(stats::ts(1:3))), "\"tsp\" of \"x\"")
  expect_refusal(to_parquet(list(1, 2)), "only data frames")
  expect_refusal(from_parquet(as_file("PAR1 and no more", ".parquet")), "cannot read the Parquet file")
})

test_that("the prototype is used only for the columns that it still fits", {
  x <- survey()[c("kg", "arm", "grade", "stay")]
  attributes(x$kg) <- list(label = "Weight")
  metadata <- stored_metadata(to_parquet(x))
  edited <- function(arm) {
    arrow::arrow_table(row.names = "a", stay = 86400, grade = factor("high"), arm = factor(arm), kg = 70, new = 1L)
  }
  result <- with_warnings(from_parquet(foreign_parquet(edited("a"), edited("d"), metadata = metadata)))
  expect_match(result$warnings, "attributes of \"stay\", \"arm\": they do not fit")
  expect_identical(c(result$value), list(
    row.names = c("a", "a"),
    stay = c(86400, 86400),
    grade = ordered(c("high", "high"), c("low", "high")),
    arm = factor(c("a", "d")),
    kg = structure(c(70, 70), label = "Weight"),
    new = c(1L, 1L)
  ))
  for (text in c("<StatDataML", written(1:3), document(a_link("other.sdml")))) {
    expect_caveat(from_parquet(foreign_parquet(edited("a"), metadata = list(StatDataML = text))), "left out the labels")
  }
})

test_that("arrow never unserializes what a file holds", {
  x <- data.frame(kg = structure(c(1, 2), label = "Weight"))
  x$answer <- haven::labelled(c(1, 9), c(yes = 1))
  arrow::write_parquet(x, file <- new_file("parquet"), chunk_size = 1)
  calls <- 0
  count <- function() calls <<- calls + 1
  arrow <- asNamespace("arrow")
  # To register its own type again, arrow unserializes the prototype that we give it.
  tracer <- bquote(if (grepl("label", rawToChar(x))) .(count)())
  suppressMessages(trace("safe_unserialize", tracer, print = FALSE, where = arrow))
  withr::defer(suppressMessages(untrace("safe_unserialize", where = arrow)))

  result <- with_warnings(from_parquet(file))
  expect_identical(calls, 0)
  expect_identical(result$value, data.frame(kg = c(1, 2), answer = c(1, 9)))
  expect_match(result$warnings, "R attributes that arrow stored.*\"arrow.r.vctrs\" of \"answer\"")
  # arrow itself works as before.
  expect_s3_class(arrow::read_parquet(file)$answer, "haven_labelled")
  expect_gt(calls, 1)

  arrow::write_parquet(stats::setNames(iris, c("a b", "\u00e9", "c", "d", "e")), file)
  expect_no_warning(from_parquet(file))
})

test_that("metadata that give values their meaning are not dropped in silence", {
  read_with <- function(...) from_parquet(foreign_parquet(arrow::arrow_table(x = 1L), metadata = list(...)))
  expect_caveat(read_with(geo = "{}"), "GeoParquet")
  expect_caveat(read_with(pandas = "{\"index_columns\": [\"x\"]}"), "index or attrs of pandas")
  expect_caveat(read_with(PANDAS_ATTRS = "{\"a\": 1}"), "index or attrs of pandas")
  counting <- "{\"index_columns\": [{\"kind\": \"range\", \"name\": null, \"start\": 0, \"stop\": 1, \"step\": 1}]}"
  expect_no_warning(read_with(pandas = counting, writer = "another"))
  expect_caveat(column_from(arrow::fixed_size_binary(16), strrep("a", 16)), "UUID, of the bytes of \"x\"")
  schema <- arrow::schema(arrow::field("x", arrow::int32(), metadata = list(unit = "kg")))
  expect_caveat(from_parquet(foreign_parquet(arrow::arrow_table(x = 1L, schema = schema))), "\"unit\" of \"x\"")
})

test_that("R and the command read each other's files", {
  skip_if(!nzchar(Sys.getenv("SDML_PYTHON")), "SDML_PYTHON does not name a Python that has the package")
  # R's library path can make Python load another installation's libpython.
  withr::local_envvar(LD_LIBRARY_PATH = NA)
  by_command <- function(from, to) {
    arguments <- shQuote(c("-m", "statdataml", "convert", from, to))
    expect_identical(system2(Sys.getenv("SDML_PYTHON"), arguments, stdout = TRUE, stderr = TRUE), character())
    to
  }
  # In the command, a list of tables becomes a list of records.
  x <- survey()
  x$visits <- NULL
  x$clash <- addNA(factor(rep_len(c("<NA>", NA), nrow(x))))
  writeSDML(x, file <- new_file("sdml"))
  expect_same(readSDML(by_command(to_parquet(x), new_file("sdml"))), readSDML(file))
  expect_same(from_parquet(by_command(file, new_file("parquet"))), readSDML(file))
})
