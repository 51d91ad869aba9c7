# Whatever the writer accepts, the reader must accept too.

as_release_2_0_0 <- function(body) {
  sub("<dataset>", "<description><creator>R-4.2.2:StatDataML_2.0.0</creator></description><dataset>", document(body))
}

test_that("an attribute that R would not set again is refused, and the old file stays", {
  file <- as_file(written(1))
  stale <- unclass(ts(1:3))
  stale[5] <- 1L
  expect_refusal(writeSDML(list(a = stale), file), "in \\$a: the attribute \"tsp\" is not valid")
  expect_refusal(writeSDML(`dim<-`(ts(1:6), 2:3), file), "\"tsp\" is not valid")
  # Renaming an attribute in R's serialization gets past R's checks, as C code does.
  unchecked <- function(x, name, value) {
    stand_in <- chartr("a-z.", "A-Z_", name)
    attr(x, stand_in) <- value
    unserialize(charToRaw(sub(stand_in, name, rawToChar(serialize(x, NULL, ascii = TRUE)), fixed = TRUE)))
  }
  objects <- list(1:2, list(1, 2), matrix(1:2), quote(f(x)), stats::sd, asS4(1:2), new.env(parent = emptyenv()))
  values <- list(1L, 2:1, c(1, 2, 1), "a", letters, list("a"), list(1:2, NULL), factor(1:2), c(NA, NA_integer_), sum)
  outcomes <- character()
  for (name in c("names", "dim", "dimnames", "tsp", "comment", "row.names")) {
    for (x in objects) {
      for (value in values) {
        odd <- unchecked(if (is.environment(x)) new.env(parent = emptyenv()) else x, name, value)
        text <- tryCatch(written(odd), sdml_error = function(error) NULL)
        read <- function() tryCatch(typeof(list(readSDML(text = text))), error = conditionMessage)
        outcomes <- c(outcomes, if (is.null(text)) "refused" else read())
      }
    }
  }
  expect_identical(sort(unique(outcomes)), c("list", "refused"))
  expect_identical(readSDML(file), 1)
})

test_that("an environment that is its own ancestor is refused", {
  bytes <- rawToChar(serialize(new.env(hash = FALSE, parent = emptyenv()), NULL, ascii = TRUE))
  cyclic <- tryCatch(unserialize(charToRaw(sub("\n242\n", "\n511\n", bytes))), error = function(error) NULL)
  skip_if(is.null(cyclic), "this R cannot make one")
  expect_refusal(written(cyclic), "its own ancestor")
})

test_that("a long chain of environments comes back", {
  chain <- Reduce(function(parent, at) new.env(FALSE, parent), 1:12000, emptyenv(), accumulate = TRUE)
  back <- through_file(chain)
  expect_true(identical(parent.env(back[[12001]]), back[[12000]]))
})

test_that("extreme shapes and arguments come back, or are refused", {
  expect_round_trip(array(1, rep(1, 10001)))
  expect_round_trip(array(1, 1, stats::setNames(list("a"), strrep("\"", 2e6))))
  expect_round_trip(NA, na.string = strrep("x", 2e6))
  expect_refusal(written(1:2, sep = strrep(";", 2e6)), "sep .* is over 512 KiB")
  expect_refusal(written(list2env(list(... = list(1)), parent = emptyenv())), "a list in a variable named `...`")
})

test_that("what release 2.0.0 wrote and could not read opens", {
  environment <- function(parent) {
    marks <- properties("sdml:type" = strings("environment"), "sdml:id" = integers(1), "sdml:parent" = parent)
    readSDML(text = as_release_2_0_0(a_list(a = integers(1), properties = marks)))
  }
  expect_true(identical(parent.env(environment("<empty/>")), baseenv()))
  itself <- a_list(properties = properties("sdml:type" = strings("environment"), "sdml:id" = integers(1)))
  expect_caveat(back <- environment(itself), "its own ancestor")
  expect_identical(back$a, 1L)
  with <- function(...) readSDML(text = as_release_2_0_0(integers(1:3, properties = properties(...))))
  expect_caveat(back <- with(tsp = integers(1, 2, 1)), "\"tsp\" is not valid")
  expect_identical(attributes(back), list(tsp = c(1L, 2L, 1L)))
  expect_caveat(expect_identical(with(comment = integers(1)), 1:3), "\"comment\" is not valid.*left out")
})

test_that("an environment that only looks like a package's keeps its contents", {
  filled <- function(...) structure(list2env(list(a = 1), parent = emptyenv()), ...)
  module <- filled()
  module$.__NAMESPACE__. <- list2env(list(spec = c(name = "no.such")), parent = emptyenv())
  lookalikes <- list(
    filled(name = "namespace:stats"),
    filled(name = "package:stats"),
    filled(name = "package:"),
    filled(SDMLenvironment = "namespace:stats"),
    module
  )
  back <- expect_silent(through_file(lookalikes))
  expect_identical(lapply(back, attributes), lapply(lookalikes, attributes))
  expect_identical(vapply(back, get, 0, x = "a"), rep(1, 5))
})

test_that("a connection that re-encodes gets a file that is true to its declaration", {
  x <- c("caf\u00e9 \u4e2d \U1F600" = "<U+00E9> \u00e9")
  for (encoding in c("latin1", "UTF-8", "UTF-16", "native.enc")) {
    file <- tempfile()
    connection <- file(file, "w", encoding = encoding)
    writeSDML(x, connection)
    close(connection)
    expect_identical(expect_silent(readSDML(file)), x)
    if (nzchar(Sys.which("xmllint"))) expect_true(is_dtd_valid(file))
  }
  expect_match(readLines(file, 1), "UTF-8")
})
