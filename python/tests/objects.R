# R objects of every kind, for test_from_r.py.

Sys.setenv(TZ = "UTC")
set.seed(1)

table <- data.frame(
  n = c(1L, NA, 3L),
  x = c(0.1, NA, Inf),
  both = c(NA, NaN, 1),
  nan = c(NaN, 1, 2),
  flag = c(TRUE, NA, FALSE),
  text = c("a", NA, "\u00e9\a"),
  level = factor(c("lo", "hi", NA), c("lo", "mid", "hi"), ordered = TRUE),
  day = as.Date("2026-01-05") + c(0, NA, 1),
  time = .POSIXct(c(1.7e9 + 0.25, NA, 0), "Asia/Tokyo"),
  span = as.difftime(c(1.5, NA, 2), units = "hours"),
  big = bit64::as.integer64(c("9007199254740993", NA, "1")),
  z = c(1i, NA, 0),
  byte = as.raw(1:3),
  row.names = c("a", "b", "c")
)
attr(table$x, "label") <- "Length"

objects <- list(
  table = table,
  no_rows = table[0, ],
  no_columns = cars[0],
  some_rows = cars[c(9, 3), ],
  twins = data.frame(a = 1, a = I(2), check.names = FALSE),
  grouped = dplyr::group_by(iris, Species),
  keyed = data.table::data.table(k = 1:3, key = "k"),
  packed = tibble::tibble(
    m = matrix(c(1:5, NA), 3, dimnames = list(NULL, c("u", "v"))),
    inner = tibble::tibble(f = factor(1:3), d = .Date(1:3)),
    cells = list(1, "a", NULL),
    words = list("a", "b", "c"),
    named = c(a = 1, b = 2, c = 3),
    clock = as.POSIXlt(.POSIXct(1:3, "UTC")),
    period = lubridate::days(1:3)
  ),
  labelled = haven::labelled(c(1, haven::tagged_na("a"), 2), c(no = 1, yes = 2), "Agrees"),
  scalars = list(
    1, 2L, TRUE, "s", 1i, NA, NA_integer_, NA_real_, NaN, NA_character_, NULL, Sys.Date(), Sys.time(), as.raw(1),
    factor("a"), as.difftime(2, units = "secs"), bit64::as.integer64(2), bit64::as.integer64(2^40),
    .POSIXct(NA_real_, "UTC")
  ),
  empty = list(
    logical(), integer(), numeric(), character(), list(), factor(), setNames(list(), character()), raw(),
    .Date(numeric())
  ),
  vector = c(1L, NA),
  named = c(a = 1, a = 2, 3),
  na_names = setNames(1:2, c(NA, "b")),
  matrix = matrix(c(1:5, NA), 2),
  cube = array(c(runif(7), NaN), c(2, 2, 2)),
  line = array(1:2),
  one = matrix(1),
  cells = matrix(list(1, "a", NULL, 2L), 2),
  counts = table(c(1, 2, NA), c("a", "b", "a"), useNA = "ifany"),
  gaps = matrix(c(NA, TRUE), 1, dimnames = list("r", NULL)),
  word_gaps = matrix(c("a", NA, "b", "c"), 2, dimnames = list(c("r", "s"), NULL)),
  named_cells = sapply(1:2, function(column) list(a = 1, b = NULL)),
  summary = summary(iris),
  weekly = ts(1:3, start = 2020, frequency = 52),
  odd_levels = addNA(factor(c("a", NA))),
  unnamed = list(a = 1, 2),
  odd_times = list(
    .POSIXct(c(1e-12, Inf, NaN)), .Date(c(0.5, -Inf)), .Date(1:2), .POSIXct(1:2, "<+02>-2"),
    .POSIXct(1.7e9 + runif(3), ""), as.difftime(runif(2), units = "mins"), as.difftime(1:2, units = "days"),
    hms::hms(1:2), .POSIXct(1:2 + 0, "Not/AZone")
  ),
  encodings = c(`Encoding<-`("\xff", "bytes"), "b"),
  own_keys = structure(1:2, columns = 1, r.type = "x"),
  model = lm(mpg ~ wt, mtcars),
  counter = local({
    n <- 1
    list(add = function() n <<- n + 1, get = function() n)
  }),
  s4 = Matrix::Diagonal(2),
  call = quote(f(x, n = 2)),
  zoo = zoo::zoo(1:3, .Date(3:5))
)
