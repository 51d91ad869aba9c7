# Functions are made in the global environment, so that the test's own variables stay out of the file.
in_global <- function(code) eval(substitute(code), globalenv())

answers <- function(env) {
  names <- setdiff(sort(ls(env, all.names = TRUE)), "...")
  lapply(stats::setNames(lapply(names, as.name), names), function(name) {
    list(eval(as.call(list(missing, name)), env), do.call(substitute, list(name, env)))
  })
}

test_that("missing() and substitute() answer as they do after readRDS()", {
  frame <- in_global(function(given, constant, gap, passed, unused = stop("no"), used = 1 + 1, ...,
                              number = 3, chained = used, named = letters, dotted = ..2, changed = 1) {
    c(given, used, number, chained, named, dotted)
    changed <- 2
    environment()
  })
  caller <- in_global(function(frame, absent) frame(2 * 3, 4, , absent, , , k = -1, 5 + 5))
  for (promises in c("force", "keep")) {
    env <- do.call(caller, list(frame), envir = globalenv())
    expected <- answers(unserialize(serialize(env, NULL)))
    back <- through_file(env, promises = promises)
    expect_identical(answers(back), expected)
    expect_identical(
      evalq(list(given, constant, used, number, chained, named, dotted, changed, ...), back),
      list(6, 4, 2, 3, 2, letters, 10, 2, k = -1, 10)
    )
    expect_identical(evalq(substitute(list(...)), back), quote(list(k = -1, 5 + 5)))
    expect_error(back$unused, "no")
    expect_error(back$passed, "absent")
  }
})

test_that("a promise that has its value is not evaluated again, whatever its expression", {
  log <- new.env(parent = globalenv())
  log$runs <- 0
  log$run <- eval(str2lang("function() runs <<- runs + 1"), log)
  log$frame <- in_global(function(a, b, c, d = run(), ...) list(a, b, c, d, ..., environment())[[6]])
  environment(log$frame) <- log
  env <- evalq((function(...) frame(run(), runs, ..1, , run()))(run()), log)
  back <- through_file(env)
  expect_identical(evalq(list(a, b, c, d, ..., runs), back), list(1, 1, 2, 3, 4, 4))
  expect_identical(evalq(substitute(list(a, b, c, d, ...)), back), quote(list(run(), runs, ..1, run(), run())))
})

test_that("supplied arguments are forced, so they have their values in a new process", {
  withr::defer(rm("far", envir = globalenv()))
  assign("far", 2, globalenv())
  inner <- in_global((function(...) (function(k, ...) function() c(k, ...))(...))(far + 3, far))
  file <- as_file(written(inner))
  expect_identical(in_child(sprintf("cat(readSDML(%s)(), fill = TRUE)", deparse(file))), "5 2")
})

test_that("writing never runs a default", {
  made <- in_global(list(
    unused = (function(x, spare = runif(1)) function() spare)(1),
    passed_on = (function(spare = runif(1)) (function(y) function() y)(spare))(),
    in_a_sum = (function(spare = runif(1)) (function(y) (function(z) function() z)(y))(spare + 0))(),
    in_dots = (function(spare = runif(1)) (function(...) (function(z) function() z)(c(...)))(spare))(),
    by_helper = (function(spare = runif(1)) {
      helper <- function() spare
      (function(y) function() y)(helper())
    })()
  ))
  withr::local_seed(1)
  seed <- .Random.seed
  back <- through_file(made)
  expect_identical(.Random.seed, seed)
  expect_identical(unname(sapply(back, do.call, list())), withr::with_seed(1, stats::runif(5)))
})

test_that("a promise that fails stays a promise", {
  env <- new.env(parent = emptyenv())
  delayedAssign("good", 1 + 1, baseenv(), env)
  delayedAssign("bad", stop("no"), asNamespace("stats"), env)
  for (again in 1:2) {
    back <- expect_silent(through_file(env))
    expect_identical(substitute(bad, back), quote(stop("no")))
    expect_identical(back$good, 2)
    expect_error(back$bad, "no")
  }
})

test_that("promises = \"keep\" runs nothing, and a promise keeps its environment", {
  homes <- list(globalenv(), baseenv(), asNamespace("stats"), as.environment("package:utils"), .BaseNamespaceEnv)
  env <- new.env(parent = baseenv())
  for (at in seq_along(homes)) {
    do.call(delayedAssign, list(letters[at], as.call(list(environment)), homes[[at]], env))
  }
  delayedAssign("z", ran <- TRUE, env, env)
  back <- through_file(env, promises = "keep")
  expect_identical(c(env$ran, back$ran), NULL)
  expect_identical(c(back$z, back$ran), c(TRUE, TRUE))
  expect_true(identical(unname(mget(letters[1:5], back)), homes))
})

test_that("arguments that went down a long chain of `...` keep their gaps and their environment", {
  down <- in_global(function(depth, ...) if (depth == 0) environment() else Recall(depth - 1, ...))
  home <- list2env(list(down = down, n = 1), parent = baseenv())
  back <- through_file(list(evalq(down(60, n + 1, , last = quote(z)), home), home), promises = "keep")
  back[[2]]$n <- 10
  expect_identical(evalq(list(..1, ..3, ...length(), ...names()[3]), back[[1]]), list(11, quote(z), 3L, "last"))
})

test_that("a promise that method dispatch evaluated keeps its value", {
  where <- new.env()
  withr::defer(methods::removeGeneric("frame_of", where))
  suppressMessages(methods::setGeneric("frame_of", in_global(function(x) standardGeneric("frame_of")), where = where))
  methods::setMethod("frame_of", "numeric", in_global(function(x) environment()), where = where)
  home <- list2env(list(frame_of = where$frame_of, n = 1), parent = baseenv())
  frame <- evalq(frame_of(n + 1), home)
  home$n <- 10
  expect_identical(suppressWarnings(through_file(frame, promises = "keep", unsupported = "reset"))$x, 2)
})

test_that("a promise that C code put in a call comes back", {
  skip_if_not_installed("dplyr")
  fits <- in_global(dplyr::summarise(dplyr::group_by(mtcars, cyl), fit = list(lm(mpg ~ wt))))
  for (promises in c("force", "keep")) {
    back <- suppressWarnings(through_file(fits, promises = promises, unsupported = "reset"))
    expect_identical(predict(back$fit[[2]], data.frame(wt = 3)), predict(fits$fit[[2]], data.frame(wt = 3)))
  }
  called <- in_global(function(x, value) sys.call())
  assign("called<-", called)
  x <- 1
  called(x) <- 2 + 3
  back <- through_file(x)
  back[1:2] <- list(function(x, value) value, NULL)
  expect_identical(eval(back), 5)
})

test_that("a formatter from scales works", {
  skip_if_not_installed("scales")
  expect_identical(through_file(scales::label_dollar())(5), "$5")
})

test_that("active bindings are stored and not run", {
  env <- new.env(parent = globalenv())
  env$runs <- 0
  for (name in c("live", ".__NAMESPACE__.")) {
    makeActiveBinding(name, eval(str2lang("function() runs <<- runs + 1"), env), env)
  }
  lockBinding("live", env)
  back <- readSDML(text = written(env), read.description = TRUE)
  expect_identical(c(env$runs, back$runs, back$live, back$live), c(0, 0, 1, 2))
  expect_true(bindingIsLocked("live", back))
})

test_that("a promise outside an environment is refused", {
  promise <- a_list(expression = integers(1), value = integers(1),
                    properties = properties("sdml:type" = strings("promise")))
  expect_refusal(read_body(a_list(promise)), "a promise must be in an environment")
  expect_refusal(read_body(sub("value", "environment", promise)), "malformed")
})

test_that("a missing argument that was passed on is still missing, as after readRDS()", {
  skip_if_not_installed("rlang")
  pass_on <- in_global(function(given) {
    ask <- function(x, ...) function() c(rlang::is_missing(x), rlang::is_missing(..1))
    ask(given, given)
  })
  for (promises in c("force", "keep")) {
    ask <- do.call(pass_on, alist(rlang::missing_arg()), envir = globalenv())
    expect_identical(through_file(ask, promises = promises)(), c(TRUE, TRUE))
    expect_identical(ask(), c(TRUE, TRUE))
    expect_identical(through_file(ask, promises = promises)(), c(TRUE, TRUE))
  }
})
