test_that("a pointer is an error that names its place and the way out", {
  pointer <- methods::new("externalptr")
  expect_refusal(
    writeSDML(list(a = list(1, pointer))),
    "in \\$a\\[\\[2\\]\\]: cannot store an external pointer .*\"reset\""
  )
  expect_refusal(writeSDML(structure(1, versionKey = pointer)), "in @versionKey: ")
  expect_refusal(writeSDML(1, properties = list(p = pointer)), "in description\\$properties\\$p: ")
  expect_refusal(writeSDML(list(compiler::compile(1)), unsupported = "reset"), "byte code.*\"drop\"")
  expect_identical(expect_silent(through_file(structure(cars, problems = pointer))), cars)
})

test_that("pointers are dropped on request", {
  pointer <- methods::new("externalptr")
  env <- list2env(list(kept = 1, gone = pointer), parent = emptyenv())
  lockBinding("gone", env)
  expect_caveat(
    back <- through_file(list(a = pointer, b = structure(1, handle = pointer), env = env), unsupported = "drop"),
    "dropped an external pointer at \\$a, an external pointer at \\$b@handle, an external pointer at \\$env\\$gone"
  )
  expect_identical(list(back[1:2], as.list(back$env)), list(list(a = NULL, b = 1), list(kept = 1)))
  expect_identical(through_file(1, unsupported = c("error", "drop")), 1)
})

test_that("a pointer that is reset keeps all that saveRDS() keeps", {
  routine <- get("C_cor", asNamespace("stats"))$address
  expect_caveat(
    back <- through_file(list(a = routine, b = routine), unsupported = "reset"),
    "reset an external pointer at \\$a$"
  )
  expect_identical(serialize(back, NULL), serialize(list(a = routine, b = routine), NULL))
  expect_false(identical(back$a, routine))
})

test_that("a weak reference is reset to an empty one", {
  skip_if_not_installed("rlang")
  reference <- rlang::new_weakref(globalenv(), 1)
  expect_refusal(writeSDML(reference), "a weak reference")
  expect_caveat(back <- through_file(reference, unsupported = "reset"), "reset a weak reference")
  expect_null(rlang::wref_key(back))
})

test_that("hash tables keep their entries, their sharing and their kind", {
  key <- new.env(parent = emptyenv())
  for (type in c("identical", "address")) {
    table <- utils::hashtab(type)
    table[[key]] <- table
    table[[quote(name)]] <- NULL
    back <- expect_silent(through_file(list(table, table, key, utils::hashtab(type))))
    back[[1]][[back[[3]]]][[quote(added)]] <- 1
    expect_identical(
      list(utils::typhash(back[[2]]), length(back[[2]]), back[[2]][[quote(added)]], length(back[[4]])),
      list(type, 3L, 1, 0L)
    )
  }
})

test_that("a hash table cannot be forged", {
  forged <- structure(list(methods::new("externalptr")), class = "thing")
  text <- suppressWarnings(written(forged, unsupported = "reset"))
  expect_refusal(readSDML(text = sub("thing", "hashtab", text)), "malformed hash table")
})

test_that("reference class objects and R6 objects work in a new process", {
  skip_if_not_installed("R6")
  file <- tempfile()
  class <- "account <- setRefClass('account', list(b = 'numeric'), methods = list(add = function(n) b <<- b + n))"
  in_child(c(
    class,
    "box <- R6::R6Class('box', list(), list(v = 3), list(twice = function(to) private$v * 2))",
    sprintf("writeSDML(list(account$new(b = 7), box$new()), %s)", deparse(file))
  ))
  said <- in_child(c(
    class,
    sprintf("x <- readSDML(%s, code = 'load')", deparse(file)),
    "x[[1]]$add(1)",
    "cat(x[[1]]$b, x[[2]]$clone()$twice, inherits(try(x[[1]]$b <- 'a', TRUE), 'try-error'), fill = TRUE)"
  ))
  expect_identical(said, "8 6 TRUE")
})

test_that("graphs, mixed models, plots and memoised functions work in a new process", {
  for (package in c("igraph", "lme4", "ggplot2", "memoise")) {
    skip_if_not_installed(package)
  }
  file <- tempfile()
  use <- c(
    "cat(igraph::degree(x$graph), predict(x$fit)[1:2], ggplot2::layer_data(x$plot)$y[1:2], x$cached(1), fill = TRUE)"
  )
  expected <- in_child(c(
    "x <- list(graph = igraph::make_ring(3), fit = lme4::lmer(Reaction ~ Days + (1 | Subject), lme4::sleepstudy))",
    "x$plot <- ggplot2::ggplot(cars, ggplot2::aes(speed, 2 * dist)) + ggplot2::geom_point()",
    "x$cached <- memoise::memoise(function(n) runif(n))",
    use,
    sprintf("suppressWarnings(writeSDML(x, %s, unsupported = 'reset'))", deparse(file))
  ))
  expect_match(expected[1], "^2 2 2 292")
  expect_identical(in_child(c(sprintf("x <- readSDML(%s, code = 'load')", deparse(file)), use)), expected)
})

test_that("a graph needs no option, also where igraph keeps a pointer in it", {
  cache <- list2env(list(igraph = methods::new("externalptr")), parent = emptyenv())
  expect_refusal(written(cache), "external pointer")
  cache$.__igraph_version__. <- 4L
  expect_identical(typeof(expect_silent(through_file(cache))$igraph), "externalptr")

  skip_if_not_installed("igraph")
  graph <- igraph::set_vertex_attr(igraph::make_ring(3), "name", value = c("a", "b", "c"))
  back <- expect_silent(through_file(graph))
  expect_identical(igraph::degree(igraph::add_edges(back, c("a", "b"))), c(a = 3, b = 3, c = 2))
})
