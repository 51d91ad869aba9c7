# Whatever part is read, it is the part that `[` gives of the whole object.

plain_columns <- function(n) {
  pick <- function(values) values[sample.int(length(values), n, replace = TRUE)]
  times <- .POSIXct(pick(c(0, 1e9 + 0.5, NA)), "America/New_York")
  list(
    real = pick(c(0.1, -0, NA, NaN, Inf)),
    integer = pick(c(1L, NA, -7L)),
    logical = pick(c(TRUE, FALSE, NA)),
    complex = pick(c(1i, NA)),
    raw = pick(as.raw(0:3)),
    text = pick(c("a", "", NA, "\001", "b & c")),
    factor = factor(pick(c("u", "v", NA)), c("v", "u", "w")),
    ordered = addNA(ordered(pick(c("u", "", NA)))),
    date = .Date(pick(c(0, 19000, NA))),
    time = times,
    clock = as.POSIXlt(times),
    span = as.difftime(pick(1:3 / 2), units = "mins"),
    list = pick(list(1, NULL, "a", cars)),
    as_is = I(pick(list(1, "a"))),
    matrix = matrix(seq_len(2 * n), n, dimnames = list(pick(c(letters, NA)), c("p", "q"))),
    frame = data.frame(a = pick(1:9), row.names = sprintf("r%d", seq_len(n)))
  )
}

classed_columns <- function(n) {
  start <- .POSIXct(seq_len(n) * 1e6, "UTC")
  list(
    period = lubridate::hours(seq_len(n)),
    interval = lubridate::interval(start, start + 60),
    zoo = zoo::zoo(seq_len(n), .Date(seq_len(n))),
    big = bit64::as.integer64(2)^55 + seq_len(n),
    labelled = haven::labelled(as.numeric(seq_len(n)), c(one = 1), label = "A label"),
    version = numeric_version(sprintf("1.%d", seq_len(n)))
  )
}

some_rows <- function(n) {
  switch(sample(4, 1), sample(n, sample(0:(2 * n), 1), TRUE), sample(n), seq_len(sample(n, 1)), sample(n, 1):n)
}

expect_part <- function(x, expected, ..., case) {
  actual <- readSDML(text = written(x, textdata = sample(layouts, 1)[[1]]), ...)
  expect_identical(actual, expected, label = paste("case", case))
}

test_that("parts of data frames are those of `[`", {
  withr::local_seed(12)
  for (case in 1:150) {
    n <- sample(6, 1)
    x <- data.frame(id = seq_len(n))
    columns <- sample(plain_columns(n), 4)
    for (name in names(columns)) x[[name]] <- columns[[name]]
    row.names(x) <- switch(sample(3, 1), NULL, sample(99, n), sample(letters, n))
    rows <- some_rows(n)
    select <- sample(names(x), sample(5, 1))
    expect_part(x, x[rows, select, drop = FALSE], rows = rows, select = select, case = case)
    expect_part(x, x[select], select = match(select, names(x)), case = case)
  }
})

test_that("parts of vectors, matrices and arrays are those of `[`", {
  withr::local_seed(13)
  for (case in 1:150) {
    n <- sample(6, 1)
    rows <- some_rows(n)
    x <- sample(plain_columns(n)[1:14], 1)[[1]]
    if (sample(2, 1) == 1) names(x) <- sample(c(letters, NA, "\002"), n)
    expect_part(x, x[rows], rows = rows, case = case)
    x <- matrix(sample(plain_columns(3 * n)[1:6], 1)[[1]], n)
    dimnames(x) <- switch(sample(3, 1), NULL, list(NULL, 1:3), list(r = sample(c(letters, NA), n), c = 4:6))
    select <- sample(3, sample(3, 1))
    expect_part(x, x[rows, select, drop = FALSE], rows = rows, select = select, case = case)
  }
  expect_part(Titanic, Titanic[c(4, 1), , , , drop = FALSE], rows = c(4, 1), case = "Titanic")
  expect_part(iris3, iris3[2:3, , , drop = FALSE], rows = 2:3, case = "iris3")
  expect_part(Nile, Nile[2:3], rows = 2:3, case = "Nile")
  expect_part(Seatbelts, Seatbelts[, 2:3, drop = FALSE], select = 2:3, case = "Seatbelts")
  expect_part(Seatbelts, Seatbelts[5:4, 2:3, drop = FALSE], rows = 5:4, select = 2:3, case = "Seatbelts")
})

test_that("other packages' columns and tables are cut by their own methods", {
  for (package in c("lubridate", "zoo", "xts", "bit64", "haven", "dplyr", "sf")) skip_if_not_installed(package)
  withr::local_seed(14)
  withr::local_timezone("UTC")
  for (case in 1:20) {
    n <- sample(2:6, 1)
    rows <- sort(sample(n, sample(n, 1)))
    x <- data.frame(id = seq_len(n) %% 2)
    columns <- sample(classed_columns(n), 3)
    for (name in names(columns)) x[[name]] <- columns[[name]]
    expect_part(x, x[rows, ], rows = rows, case = case)
    grouped <- dplyr::group_by(data.frame(g = seq_len(n) %% 2, v = seq_len(n)), g)
    expect_part(grouped, grouped[rows, ], rows = rows, case = case)
    expect_part(grouped, grouped["v"], select = "v", case = case)
    series <- xts::xts(cbind(a = seq_len(n), b = 0L), .Date(seq_len(n)))
    expect_part(series, series[rows, "b"], rows = rows, select = "b", case = case)
    points <- sf::st_as_sf(data.frame(v = seq_len(n), x = seq_len(n)^2, y = 1), coords = c("x", "y"))
    expect_part(points, points[rows, ], rows = rows, case = case)
  }
  expect_refusal(readSDML(text = written(series), rows = 99), "`rows` ends at 99")
  expect_refusal(readSDML(text = written(series), select = "z"), "asks for \"z\"")
})

test_that("a class whose package is not loaded is named, and its package stays unloaded", {
  for (package in c("lubridate", "dplyr")) skip_if_not_installed(package)
  files <- c(tempfile(), tempfile())
  writeSDML(list2DF(list(wait = lubridate::hours(1:4))), files[1])
  writeSDML(dplyr::group_by(cars, speed), files[2])
  said <- in_child(c(
    sprintf("for (file in %s) tryCatch(readSDML(file, rows = 2), condition = message)", deparse1(files)),
    "cat('', any(c('lubridate', 'dplyr') %in% loadedNamespaces()))"
  ))
  expect_match(paste(said, collapse = " "), "in \\$wait: .*\"Period\": load its package.*dplyr is not loaded.* FALSE$")
})
