# The core's own tests have the rules. These are the objects that R's packages really give.

joined <- function(...) {
  file <- appended(lapply(list(...), function(v) list2DF(list(v = v))), new_folder())
  expect_identical(nrow(validateSDML(file)), 0L)
  whole <- readSDML(file)
  expect_same(readSDMLChunks(file, identity), list(whole))
  expect_same(readSDML(file, select = "v", rows = nrow(whole))$v, whole[nrow(whole), , drop = FALSE]$v)
  whole$v
}

test_that("blocks of a CSV file come to what one read gives", {
  lines <- c("id,score,note,day", "1,2,,", "2,3,,", "3,2.5,late,", "3000000000,,,2026-01-05", "4,1,,")
  read <- function(rows) utils::read.csv(text = lines[c(1, rows)], na.strings = "")
  file <- appended(lapply(list(NULL, 2:3, 4, NULL, 5, 6), read), new_folder())
  expect_identical(readSDML(file), read(2:6))
  skip_if_not_installed("data.table")
  skip_if_not_installed("bit64")
  read <- function(rows) data.table::fread(text = lines[c(1, rows)], na.strings = "", data.table = FALSE)
  expect_identical(readSDML(appended(lapply(list(2:3, 4, 5, 6), read), new_folder())), read(2:6))
})

test_that("missing values take the type of any column", {
  columns <- c(varied_table(2, 1)[-10:-11], list(clock = as.POSIXlt(.POSIXct(1:2 + 0, "UTC"))))
  for (column in columns[names(columns) != "list"]) {
    back <- joined(NA, column, NA_character_)
    expect_identical(as.character(back), c(NA, as.character(column), NA))
    expect_identical(class(back), class(column))
  }
  expect_identical(joined(list(1), NA), list(1, NA))
  expect_refusal(joined(as.raw(1), NA), "in \\$v: the column is raw in the table, but logical")
})

test_that("dates, times and durations of another kind keep their meaning", {
  noon <- function(zone) as.POSIXct("2026-07-01 12:00", zone)
  expect_identical(joined(noon("UTC"), noon("Asia/Tokyo")), noon("UTC") - c(0, 9 * 3600))
  expect_identical(joined(as.difftime(2L, units = "mins"), as.difftime(30, units = "secs")),
                   as.difftime(c(2, 0.5), units = "mins"))
  expect_refusal(joined(as.POSIXlt(noon("UTC")), as.POSIXlt(noon("Asia/Tokyo"))), "in \\$v")
  expect_refusal(joined(Sys.Date(), noon("UTC")), "in \\$v: the column is Date in the table")
  skip_if_not_installed("data.table")
  expect_identical(joined(data.table::as.IDate(.Date(1)), .Date(2.5)), .Date(c(1, 2.5)))
})

test_that("haven's labels are united, and lettered missing values must agree", {
  skip_if_not_installed("haven")
  expect_identical(
    joined(haven::labelled(1L, c(yes = 1L)), haven::labelled(2.5, c(some = 2.5))),
    haven::labelled(c(1, 2.5), c(yes = 1, some = 2.5))
  )
  refused_as <- function(letter) haven::labelled(1, c(refused = haven::tagged_na(letter)))
  expect_refusal(joined(refused_as("a"), refused_as("b")), "in \\$v: the label \"refused\" .* disagrees")
  missing_as <- function(value) haven::labelled_spss(8, na_values = value)
  expect_refusal(joined(missing_as(9), missing_as(8)), "in \\$v: the attribute \"na_values\"")
})

test_that("vctrs records are joined if their attributes agree", {
  days <- function(ticks, precision = 4L, zone = "UTC") {
    structure(list(ticks = ticks), precision = precision, zone = zone, class = c("days", "vctrs_rcrd", "vctrs_vctr"))
  }
  table_of <- function(column) {
    structure(list(v = column), class = "data.frame", row.names = .set_row_names(length(unclass(column)[[1]])))
  }
  file <- appended(list(table_of(days(1:3)), data.frame(v = NA), table_of(days(5L))), new_folder())
  expect_refusal(appendSDML(table_of(days(6L, precision = 7L)), file), "in \\$v: the attribute \"precision\"")
  expect_refusal(appendSDML(table_of(days(6L, precision = NULL)), file), "in \\$v: the attribute \"precision\"")
  expect_refusal(appendSDML(table_of(days(6L, zone = "CET")), file), "in \\$v: the attribute \"zone\"")
  expect_refusal(appendSDML(table_of(days(1:2, precision = 1:2)), file), "\"precision\" may hold for these rows only")
  expect_identical(readSDML(file, select = "v")$v, days(c(1:3, NA, 5L)))
  expect_warning(part <- readSDML(file, rows = c(5, 2)), "no `\\[` method")
  expect_identical(part$v, days(c(5L, 2L)))
})
