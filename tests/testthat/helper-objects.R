from_bits <- function(...) {
  pairs <- unlist(lapply(c(...), function(bits) substring(bits, seq(1, 15, 2), seq(2, 16, 2))))
  readBin(as.raw(strtoi(pairs, 16)), "double", ...length(), endian = "big")
}

bits_of <- function(x) writeBin(as.vector(unclass(x)), raw())

marked <- function(text, mark) `Encoding<-`(text, mark)

# The objects behind fixtures/legacy and fixtures/early, which were written in the zone Europe/Vienna.
legacy_objects <- function() {
  inner <- list(matrix(c(1, 2, 3, 4), 2), 12 + 3i, "Test", list(a = "Test 2", b = 33.44))
  c(
    mget(c("iris", "mtcars", "airquality", "esoph", "airmiles"), as.environment("package:datasets")),
    list(
      titanic = datasets::Titanic,
      logicals = c(TRUE, NA, FALSE),
      named_integers = stats::setNames(1:15, paste0("n", 1:15)),
      # 1e-300, which R parses inexactly where it has no long double.
      specials = c(0.5, Inf, -Inf, NaN, NA, from_bits("01A56E1FC2F8F359"), 1e5),
      complexes = c(12 + 3i, NA_complex_, -1.5e-7 - 2i),
      strings = c("red", NA, "", " padded ", "a & b <c>", "two\nlines", "NA", "\u00e9\u4e2d"),
      factor = factor(c("b", NA, "a"), c("b", "a", "unused")),
      ordered = ordered(c("low", "high"), c("low", "high")),
      dates = as.Date(c("2020-01-02", NA, "1899-12-31")),
      time_local = .POSIXct(c(984397980, NA, 993938400), ""),
      time_zoned = .POSIXct(1577898000, "America/New_York"),
      matrix = matrix(1:6, 2, dimnames = list(c("a", "b"), NULL)),
      one_way_table = table(g = c("x", "x", "y")),
      with_info = structure(c(120, 123, NA), info = c(NA, "unsure", "data deleted")),
      empty_character = character(),
      empty_list = list(),
      with_null = list(a = NULL, b = 1),
      list_of_lists = list(list(1), list("a")),
      list_matrix = matrix(inner, 2)
    )
  )
}

# The objects behind fixtures/2.0.0: one for each construct and each reserved property. Both the
# objects and the files are frozen. A release that stores something new adds a folder of its own.
frozen_objects <- function() {
  shared <- list2env(list(n = 1L, fixed = "a"), parent = globalenv())
  shared$self <- shared
  lockBinding("fixed", shared)
  lockEnvironment(shared)
  frame <- do.call(eval(str2lang("function(..., gap) environment()"), globalenv()), list(1, k = "b"))
  s4_class <- structure("Frozen", package = ".GlobalEnv")
  list(
    atomic = list(c(TRUE, NA), c(-1L, NA), c(0.1, -0, NA, NaN, Inf, 5e-324), c(1i, NA_complex_), c("a", "", NA)),
    complex_parts = complex(real = c(NA, Inf), imaginary = c(1, NaN)),
    raw = as.raw(c(0, 255)),
    integer64 = structure(from_bits("FFFFFFFFFFFFFFFE", "8000000000000000"), class = "integer64"),
    nan_bits = c(1, from_bits("7FF80061000007A2")),
    escapes = c("a\\b", "\001\\", marked("\xff", "bytes"), marked("\x81", "latin1"), "caf\xe9"),
    rank = list(array(1:2), structure(1:2, class = "table")),
    exact_shape = list(stats::setNames(1:2, c(NA, "\001")), array(1:2, c(a = 1L, b = 2L), list(NA, NULL))),
    factors = list(
      addNA(factor(c("", NA))),
      factor(NA),
      ordered("a"),
      structure(2:1, levels = c("a", "b"), class = "factor", SDMLcodes = c(10L, 0L), SDMLcyclic = TRUE)
    ),
    times = list(
      .POSIXct(c(1636263000.25, -0.5), "America/New_York"),
      .POSIXct(Inf),
      .POSIXct(1L, "UTC"),
      .Date(18000),
      .Date(18000L),
      .Date(0.5)
    ),
    frame = data.frame(a = 1:3, b = c("x", "y", "z")),
    user_prefix = structure(1, "sdml:type" = "mine"),
    language = list(quote(a), quote(f(x, y = 2)[, 1]), expression(1, b), pairlist(a = 1), sum, `if`),
    closure = eval(str2lang("function(x, n = 2) x / n"), asNamespace("stats")),
    environments = list(shared, shared, globalenv(), baseenv(), emptyenv(), as.environment("package:stats")),
    dots = frame,
    s4 = list(
      asS4(structure(1, class = s4_class)),
      `attributes<-`(methods::getClass("S4")@prototype, list(x = 1, class = s4_class))
    )
  )
}

# The objects behind fixtures/2.1.0, for what that release added.
frozen_objects_2_1_0 <- function() {
  code <- function(text) eval(str2lang(text), globalenv())
  long <- paste0("function(x, n = 2) sum(x, n, ", toString(1:250), ")")
  home <- list2env(list(n = 1), parent = baseenv())
  makeActiveBinding("twice", eval(str2lang("function() 2 * n"), home), home)
  tables <- list(utils::hashtab(), utils::hashtab("address"))
  tables[[1]][[1:2]] <- "pair"
  tables[[2]][[home]] <- "home"
  pointer <- structure(methods::new("externalptr"), label = "handle")
  list(
    words = str2lang(paste0("f(a = NULL, TRUE, 1L, -0.5, 'b', NA_character_, x[], ", toString(1:250), ")")),
    shared_code = list(eval(str2lang(long), home), eval(str2lang(long), home), code(long)),
    promises = code("(function(a, b, c = a + 1, d = stop('no'), ...) { c; environment() })(1 + 1, 2 + 2, k = 3 + 3)"),
    active = home,
    hash_tables = c(tables, home),
    pointers = list(pointer, pointer, rlang::new_weakref(home))
  )
}

awkward_strings <- c(
  "NA",
  NA,
  "",
  "NULL",
  "NaN",
  "+Inf",
  "&amp;",
  "]]>",
  "\"'",
  " ",
  "\t",
  "a\r\nb",
  "\r",
  " x ",
  "\n",
  "\001",
  "\033[0m",
  "\uFFFE",
  "\\x01",
  "\\",
  "\U1F600",
  "sdml:type",
  "caf\xe9",
  marked("\xe9", "latin1"),
  marked("\x81", "latin1"),
  marked("\xff\\", "bytes"),
  marked("\xff", "UTF-8")
)

random_atomic <- function(size) {
  pick <- function(values) values[sample.int(length(values), size, TRUE)]
  reals <- function() pick(c(stats::rnorm(5) * 10^sample(-300:300, 5), stats::runif(5), NA, NaN, Inf, -0, 3))
  switch(
    sample(9, 1),
    pick(c(TRUE, FALSE, NA)),
    pick(c(NA, -.Machine$integer.max, -3:3)),
    reals(),
    complex(real = reals(), imaginary = reals()),
    pick(awkward_strings),
    pick(as.raw(0:255)),
    structure(pick(c(1:3, NA)), levels = sample(awkward_strings, 3), class = "factor"),
    .Date(pick(c(NA, -800000, 0, 18000, 0.5))),
    .POSIXct(
      pick(c(NA, stats::runif(4, -3e9, 4e9))),
      sample(c("", "UTC", "Asia/Kolkata", "America/St_Johns"), 1)
    )
  )
}

random_object <- function(depth) {
  size <- sample(0:4, 1)
  items <- function() lapply(seq_len(size), function(at) if (sample(6, 1) > 1) random_object(depth - 1))
  x <- switch(
    if (depth == 0) 1 else sample(5, 1),
    random_atomic(size),
    items(),
    items(),
    as.expression(items()),
    return(as.call(c(quote(f), items())))
  )
  some_names <- function() sample(awkward_strings, size, TRUE)
  attributes(x) <- c(
    attributes(x),
    switch(
      sample(5, 1),
      list(names = some_names()),
      list(dim = size, dimnames = list(some_names())),
      list(
        dim = c(1L, size),
        dimnames = stats::setNames(list(NULL, some_names()), sample(awkward_strings, 2))
      )
    )
  )
  name <- sample(c("info", "sdml:id", "a\001", "type"), 1)
  if (depth > 0 && sample(3, 1) == 1) {
    attr(x, name) <- random_object(depth - 1)
  }
  x
}

# The object behind fixtures/2.2.0/survey.sdml.
frozen_survey_2_2_0 <- function() {
  agrees <- factor(c("no", "yes", NA))
  attributes(agrees)[c("SDMLcodes", "SDMLlevels", "measure.spss")] <- list(c(0L, 5L), c("no", "yes"), "nominal")
  structure(data.frame(agrees, weight = c(0.5, 1, 2)), weight.spss = "weight")
}
