test_that("language objects and functions come back", {
  expect_round_trip(list(
    quote(a),
    quote(f(x, y = 2)[, 1]),
    str2lang("(function(x) x)(1)"),
    expression(a = 1 + 2),
    pairlist(a = 1, 2),
    stats::as.formula("y ~ x | g", globalenv()),
    formals(function(a) NULL),
    sum,
    `[[`,
    stats::sd,
    as.call(list(sum, 1:3, NULL))
  ))
  long <- str2lang(paste("y ~", paste0("x", 1:3000, collapse = "+")))
  expect_same(through_file(long), long)
})

test_that("a closure keeps its source and its environment", {
  code <- "function(n, ...) function(x) x + n + sum(...) # adds"
  adder <- eval(parse(text = code, keep.source = TRUE), globalenv())(1 + 1, 10, 20)
  back <- through_file(adder)
  expect_identical(back(1), 33)
  expect_identical(as.character(attr(back, "srcref")), as.character(attr(adder, "srcref")))
})

test_that("fitted models predict as they did", {
  for (model in evalq(
    list(lm(mpg ~ wt, mtcars), glm(am ~ wt, binomial, mtcars), nls(mpg ~ a / wt, mtcars, list(a = 1))),
    globalenv()
  )) {
    expect_identical(predict(through_file(model), mtcars), predict(model, mtcars))
  }
})

test_that("environments keep their contents, sharing and cycles", {
  parent <- new.env(parent = globalenv())
  child <- structure(new.env(parent = parent), class = "thing")
  parent$child <- child
  child$.hidden <- NULL
  attr(child, "self") <- child
  back <- through_file(list(child, parent))
  expect_true(identical(parent.env(back[[1]]), back[[2]]) && identical(back[[2]]$child, back[[1]]))
  expect_true(identical(attr(back[[1]], "self"), back[[1]]))
  expect_identical(as.list.environment(back[[1]], all.names = TRUE), list(.hidden = NULL))
  back[[1]]$added <- 1
  expect_null(child$added)
})

test_that("the order of assignment does not show in the file", {
  filled <- function(names) list2env(as.list(stats::setNames(names, names)), parent = emptyenv())
  expect_identical(written(filled(letters)), written(filled(rev(letters))))
})

test_that("S4 objects come back without being initialised", {
  where <- new.env()
  methods::setClass(
    "Point",
    methods::representation(x = "numeric", note = "NULL", names = "list", dim = "character"),
    where = where
  )
  methods::setClass(
    "Length",
    contains = "numeric",
    methods::representation(unit = "character"),
    where = where
  )
  withr::defer(
    for (class in c("Point", "Length")) {
      methods::removeClass(class, where)
    }
  )
  expect_round_trip(list(
    methods::new("Point", x = 1, dim = "a"),
    methods::new("Length", 1:2 / 3, unit = "m")
  ))
})

test_that("reading loads no package and runs no code", {
  skip_if_not_installed("XML")
  text <- sub(
    "namespace:stats",
    "namespace:XML",
    written(list(
      stats::sd,
      asS4(structure(list(), class = structure("XMLCodeFile", package = "XML"))),
      structure(1, a = quote(stop("ran")))
    ))
  )
  expect_identical(
    in_child(c(
      sprintf("x <- withCallingHandlers(readSDML(%s), warning = function(w) {", deparse(as_file(text))),
      "  writeLines(sub(', so.*', '', w$reason)); invokeRestart('muffleWarning')",
      "})",
      "cat(isNamespaceLoaded('XML'), any(grepl('namespace:XML', capture.output(writeSDML(x)))), fill = TRUE)"
    )),
    c("\"namespace:XML\" is not loaded", "FALSE TRUE")
  )
})

test_that("much code comes back from its words, whatever constants it holds", {
  constants <- list(NULL, NA, TRUE, NA_integer_, 2L, -0, NaN, NA_real_, -Inf, 0.1, NA_character_, "", " a\n", "\u00e9")
  others <- list(1i, 1:2, c(a = 1), "\001", as.name("\001"), from_bits("7FF80061000007A2"), y ~ x, sum)
  environment(others[[7]]) <- globalenv()
  plain <- as.call(c(quote(f), constants, alist(`a b` = , x[, 1], function(a, b = 2) NULL), 1:300))
  plain[[18]][[4]] <- NULL
  expect_match(written(plain), "<e>tag a b</e><e>symbol</e>", fixed = TRUE)
  expect_round_trip(list(plain, structure(plain, note = 1), as.pairlist(as.list(plain)), stats::lm, stats::glm))
  for (other in others) {
    expect_round_trip(as.call(list(quote(g), plain, as.call(list(quote(h), other)), plain)))
  }
  expect_round_trip(as.call(c(as.list(plain), "\001" = 1)))
})

test_that("a little code is spelt out as release 2.0.0 reads it", {
  expect_no_match(written(list(datasets::CO2, quote(f(x)))), "<e>(code|function)</e>")
})

test_that("functions that share their code store it once", {
  skip_if_not_installed("R6")
  getters <- stats::setNames(lapply(1:20, function(at) eval(bquote(function() self$v + .(at)))), letters[1:20])
  getters <- lapply(getters, utils::removeSource)
  for (cloneable in c(TRUE, FALSE)) {
    box <- R6::R6Class("box", c(getters, v = 1), cloneable = cloneable, parent_env = globalenv())
    boxes <- replicate(100, box$new())
    # After readRDS() each has a copy of the code.
    for (x in list(boxes, unserialize(serialize(boxes, NULL)))) {
      text <- written(x)
      expect_lt(nchar(text), 10 * length(serialize(x, NULL)))
      expect_lt(lengths(gregexpr("<e>integer 20</e>", text)), 2)
      back <- readSDML(text = text)
      back[[2]]$v <- 100
      expect_identical(c(back[[1]]$t(), back[[2]]$t(), back[[100]]$a()), c(21, 120, 2))
    }
  }
})

test_that("code that is stored in an element that was not chosen is still found", {
  expect_same(readSDML(text = written(list(stats::lm, stats::lm)), select = 2), list(stats::lm))
})

test_that("a function may hold functions, and its own environment, in its code", {
  env <- new.env(parent = baseenv())
  env$inner <- as.function(list(as.call(c(quote(list), env, 1:300))), env)
  env$outer <- as.function(list(as.call(c(quote(list), env$inner, 1:300))), env)
  back <- through_file(list(env$inner, env$outer, env$outer))
  expect_true(identical(back[[3]]()[[1]]()[[1]], environment(back[[1]])))
})

test_that("shared code cannot multiply", {
  typed <- function(type, ...) properties("sdml:type" = strings(type), ...)
  global <- a_list(properties = typed("environment", "sdml:name" = strings("global")))
  closure <- function(code) a_list(code, global, properties = typed("closure"))
  shared <- function(id, body) {
    closure(a_list("<empty/>", body, properties = typed("function", "sdml:id" = integers(id))))
  }
  twice <- a_list(closure(integers(1)), closure(integers(1)), properties = typed("call"))
  expect_identical(read_body(a_list(shared(1, integers(7)), closure(integers(1))))[[2]](), 7L)
  expect_refusal(read_body(a_list(shared(1, integers(7)), shared(2, twice))), "cannot hold a function")
  expect_refusal(read_body(closure(integers(1))), "function 1 is referred to but never stored")
  expect_refusal(read_body(a_list(closure(integers(1)), shared(1, integers(7)))), "used before")
  words <- function(...) read_body(sub("</type>", paste0("</type>", typed("code")), strings(...)))
  expect_identical(words("call 2", "symbol f", "tag n", "real 2"), quote(f(n = 2)))
  for (wrong in list("null", c("call 2", "null"), c("call 1", "null", "null"), c("call 1", "tag a", "tag b"))) {
    expect_refusal(do.call(words, as.list(wrong)), "one whole call")
  }
  expect_refusal(do.call(words, as.list(c(rep("call 1", 10001), "null"))), "nest more than")
})
