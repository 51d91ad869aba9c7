test_that("by default no package is loaded, and the warning names the next choice", {
  file <- deparse(as_file(written(list(tools::toTitleCase, as.environment("package:stats")))))
  said <- in_child(c(
    "detach('package:stats')",
    sprintf("writeLines(tryCatch(readSDML(%s), warning = function(w) w$reason))", file),
    "cat(isNamespaceLoaded('tools'), fill = TRUE)",
    "options(StatDataML.code = 'load')",
    sprintf("x <- readSDML(%s)", file),
    "cat(x[[1]]('big cat'), environmentName(x[[2]]), fill = TRUE)"
  ))
  expect_match(said[1], "\"namespace:tools\" is not loaded.*code = \"load\"")
  expect_identical(said[-1], c("FALSE", "Big Cat package:stats"))
})

test_that("a package that cannot be loaded gets a stand-in and a warning", {
  text <- written(stats::sd)
  expect_caveat(readSDML(text = sub(":stats", ":no.such", text), code = "load"), "cannot be loaded.*no.such")
  expect_caveat(readSDML(text = sub(":stats", ":../stats", text), code = "load"), "not the name of a package")
  expect_refusal(readSDML(text = text, code = "run"), "`code` must be one of")
})

test_that("code = \"refuse\" names the place of anything that could run", {
  holder <- function(bind) {
    env <- new.env(parent = globalenv())
    bind(env)
    env
  }
  formula <- stats::as.formula("y ~ x", emptyenv())
  runnable <- list(
    "a function" = stats::sd,
    "a function" = sum,
    "a function" = holder(function(env) makeActiveBinding("a", stats::lm, env)),
    "a call" = formula,
    "a call" = body(stats::lm),
    "a symbol" = quote(a),
    "an expression" = expression(1),
    "a promise" = holder(function(env) delayedAssign("a", stop(), baseenv(), env)),
    "the environment \"base\"" = baseenv(),
    "the environment \"namespace:stats\"" = new.env(parent = asNamespace("stats")),
    "an external pointer" = methods::new("externalptr")
  )
  for (at in seq_along(runnable)) {
    text <- suppressWarnings(written(list(1, hook = structure(1, on = runnable[[at]])), unsupported = "reset"))
    expect_refusal(readSDML(text = text, code = "refuse"), paste0("in \\$hook@on.*: found ", names(runnable)[at]))
  }
  expect_identical(readSDML(text = text, code = "refuse", select = 1), stats::setNames(list(1), ""))
  expect_refusal(readSDML(text = written(1, properties = list(sum)), code = "refuse"), "description")
})

test_that("code = \"refuse\" lets data through", {
  x <- list(iris, Titanic, pairlist(a = 1), as.raw(1), frozen_objects()$s4)
  expect_identical(readSDML(text = written(x), code = "refuse"), x)
  expect_identical(readSDML(text = written(list2env(list(a = 1), parent = globalenv())), code = "refuse")$a, 1)
})

test_that("converting keeps a function tied to its package, and loads nothing", {
  files <- c(as_file(written(tools::toTitleCase)), tempfile(fileext = c(".sdml", ".rds")))
  said <- in_child(c(
    sprintf("files <- %s", deparse1(files)),
    "convertSDML(files[1], files[2]); convertSDML(files[2], files[3])",
    "cat(isNamespaceLoaded('tools'), readRDS(files[3])('big cat'), fill = TRUE)"
  ))
  expect_identical(said, "FALSE Big Cat")
})

test_that("converting runs no promise", {
  env <- new.env(parent = emptyenv())
  delayedAssign("a", Sys.setenv(SDML_RAN = "yes"), baseenv(), env)
  back <- by_way_of(env, "sdml", "sdml")
  expect_identical(list(Sys.getenv("SDML_RAN"), substitute(a, back)), list("", quote(Sys.setenv(SDML_RAN = "yes"))))
})
