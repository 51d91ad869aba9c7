# Runs the help-page examples of installed packages, and puts every object that they leave through
# both RDS and StatDataML. Prints each difference, and a count for each package.
#
#   Rscript tools/sweep-examples.R [--seconds=40] PACKAGE...
#
# It needs rlang, which tells independently of us whether a promise has its value.

library(StatDataML)

attributes_of <- function(x) {
  all <- as.list(attributes(x))
  all <- all[order(as.character(names(all)))]
  # These two pointers are caches, which are left out on purpose.
  all[!(names(all) %in% c(".internal.selfref", "problems") & vapply(all, typeof, "") == "externalptr")]
}

binding_parts <- function(name, env) {
  if (bindingIsActive(name, env)) {
    return(list(active = activeBindingFunction(name, env)))
  }
  code <- if (name == "...") quote(list(...)) else as.name(name)
  list(
    is_locked = bindingIsLocked(name, env),
    is_missing = tryCatch(eval(as.call(list(missing, as.name(name))), env), error = function(error) NA),
    expression = do.call(substitute, list(code, env)),
    value = if (name != "..." && !rlang::env_binding_are_lazy(env, name)) mget(name, envir = env)
  )
}

# What an object is made of, as a named list; NULL if identical() is the whole story.
parts_of <- function(boxed) {
  x <- function() boxed[[1]]
  inner <- switch(
    typeof(x()),
    environment = {
      names <- sort(ls(x(), all.names = TRUE))
      parent <- if (!identical(x(), emptyenv())) parent.env(x())
      c(lapply(stats::setNames(nm = names), binding_parts, x()), parent = parent, environmentIsLocked(x()))
    },
    closure = list(formals = formals(x()), body = body(x()), environment = environment(x())),
    list = ,
    expression = ,
    language = ,
    pairlist = as.list(`attributes<-`(x(), list(names = attr(x(), "names")))),
    externalptr = ,
    weakref = ,
    S4 = ,
    object = list(),
    return(NULL)
  )
  c(inner, if (length(attributes_of(x())) > 0) list("@" = attributes_of(x())))
}

are_alike <- function(parts) {
  !is.null(parts[[1]]) && identical(names(parts[[1]]), names(parts[[2]])) && diff(lengths(parts)) == 0
}

# The path of the first difference, or NULL.
difference <- function(expected, actual) {
  partners <- utils::hashtab("address")
  pending <- list(list(list(expected), list(actual), ""))
  count <- 1
  while (count > 0) {
    a <- pending[[count]][[1]]
    b <- pending[[count]][[2]]
    path <- pending[[count]][[3]]
    count <- count - 1
    if (identical(a, b, num.eq = FALSE, ignore.srcref = FALSE)) next
    if (typeof(a[[1]]) != typeof(b[[1]]) || isS4(a[[1]]) != isS4(b[[1]])) return(paste(path, "(type)"))
    if (typeof(a[[1]]) %in% c("environment", "externalptr")) {
      partner <- utils::gethash(partners, a[[1]])
      if (identical(partner, b[[1]])) next
      if (!is.null(partner)) return(paste(path, "(sharing)"))
      utils::sethash(partners, a[[1]], b[[1]])
    }
    if (is.atomic(a[[1]])) {
      bare <- lapply(c(a, b), `attributes<-`, NULL)
      if (!identical(bare[[1]], bare[[2]], num.eq = FALSE)) return(paste(path, "(values)"))
      parts <- lapply(c(a, b), attributes_of)
    } else {
      parts <- list(parts_of(a), parts_of(b))
    }
    if (!are_alike(parts)) return(paste(path, "(parts)"))
    for (at in seq_along(parts[[1]])) {
      step <- paste0(substring(path, nchar(path) - 150), "/", c(names(parts[[1]])[at], at)[1])
      pending[[count <- count + 1]] <- list(parts[[1]][at], parts[[2]][at], step)
    }
  }
}

outcome_of <- function(x) {
  file <- tempfile()
  on.exit(unlink(file))
  suppressWarnings(writeSDML(x, file, unsupported = "reset", promises = "keep"))
  # After the write, which takes the value of a promise of an evaluated promise. Version 3 would
  # store a sequence that C code has sorted in place as the sequence that it was.
  expected <- suppressWarnings(unserialize(serialize(x, NULL, version = 2)))
  found <- difference(expected, readSDML(file, code = "load"))
  suppressWarnings(writeSDML(x, file, unsupported = "reset"))
  readSDML(file, code = "load")
  if (is.null(found)) "same" else paste("differs at", found)
}

objects_of_example <- function(page) {
  script <- tempfile()
  tools::Rd2ex(page, script, commentDonttest = TRUE)
  before <- ls(globalenv())
  setTimeLimit(elapsed = 5)
  try(if (file.exists(script)) suppressMessages(utils::capture.output(source(script))), silent = TRUE)
  setTimeLimit()
  names <- setdiff(ls(globalenv()), before)
  on.exit(rm(list = names, envir = globalenv()))
  mget(names, envir = globalenv())
}

sweep_package <- function(package, seconds) {
  setwd(tempdir())
  grDevices::pdf(NULL)
  options(warn = -1, try.outFile = nullfile())
  suppressMessages(library(package, character.only = TRUE))
  set.seed(1)
  pages <- sample(tools::Rd_db(package))
  deadline <- Sys.time() + seconds
  outcomes <- character()
  for (topic in names(pages)) {
    objects <- if (Sys.time() < deadline) objects_of_example(pages[[topic]])
    for (name in names(objects)) {
      # A variable cannot hold the missing argument, so a symbol goes in a list.
      object <- if (is.symbol(objects[[name]])) objects[name] else objects[[name]]
      outcome <- tryCatch(outcome_of(object), error = function(error) conditionMessage(error))
      if (outcome != "same") cat(package, topic, name, substr(outcome, 1, 400), "\n", file = stderr())
      outcomes <- c(outcomes, outcome)
    }
  }
  c(objects = length(outcomes), same = sum(outcomes == "same"))
}

local({
  # The examples run in the global environment, and must not overwrite these functions.
  tools <- list2env(as.list(globalenv()), parent = as.environment("package:StatDataML"))
  for (name in ls(tools)) environment(tools[[name]]) <- tools
  rm(list = ls(globalenv()), envir = globalenv())
  arguments <- commandArgs(TRUE)
  is_option <- startsWith(arguments, "--seconds=")
  seconds <- as.numeric(c(sub(".*=", "", arguments[is_option]), 40)[1])
  total <- c(objects = 0, same = 0)
  for (package in arguments[!is_option]) {
    counts <- parallel::mccollect(parallel::mcparallel(tools$sweep_package(package, seconds), silent = TRUE))[[1]]
    cat(package, if (is.numeric(counts)) paste(counts[2], "of", counts[1], "the same") else "did not finish", "\n")
    if (is.numeric(counts)) total <- total + counts
  }
  cat("In all:", total[2], "of", total[1], "the same\n")
  quit(status = total[2] < total[1])
})
