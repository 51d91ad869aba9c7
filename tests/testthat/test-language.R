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

test_that("a promise is stored as its value, or as its code if it fails", {
  env <- new.env(parent = emptyenv())
  delayedAssign("good", 1 + 1, baseenv(), env)
  delayedAssign("bad", stop("no"), baseenv(), env)
  for (again in 1:2) {
    expect_identical(
      mget(c("good", "bad"), expect_silent(through_file(env))),
      list(good = 2, bad = quote(stop("no")))
    )
  }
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

test_that("what cannot be stored is an error that names its place, or is dropped on request", {
  pointer <- methods::new("externalptr")
  env <- list2env(list(kept = 1), parent = emptyenv())
  makeActiveBinding("live", function() stop("ran"), env)
  expect_refusal(
    writeSDML(list(a = list(1, pointer))),
    "in \\$a\\[\\[2\\]\\]: cannot store an external pointer"
  )
  expect_refusal(writeSDML(structure(1, handle = pointer)), "in @handle: ")
  expect_refusal(writeSDML(env), "in \\$live: cannot store an active binding")
  expect_refusal(writeSDML(1, properties = list(p = pointer)), "in description\\$properties\\$p: ")
  x <- list(a = pointer, b = structure(1, handle = pointer), env = env)
  expect_caveat(
    back <- through_file(x, unsupported = "drop"),
    "dropped an external pointer at \\$a, an external pointer at \\$b@handle, an active binding at \\$env\\$live"
  )
  expect_identical(list(back[1:2], as.list(back$env)), list(list(a = NULL, b = 1), list(kept = 1)))
  expect_identical(expect_silent(through_file(structure(cars, problems = pointer))), cars)
})
