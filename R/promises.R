# Looks at promises, and forces the ones that a caller supplied. src/promises.c has the rest.
#
# A value or an expression may be the missing argument, which a variable cannot hold. So they
# travel in lists of one.

# For each name: NULL if it is bound to no promise, TRUE if the promise has its value, and otherwise
# the environment in which it will be evaluated.
binding_states <- function(names, env) with_environments(.External(sdml_binding_states, env, names))

dot_states <- function(env) {
  dots <- mget("...", envir = env)
  if (typeof(dots[[1]]) == "...") with_environments(.External(sdml_dot_states, env, dots)) else list()
}

# Before R 4.6 a package's environment comes as its name, and with a warning from serialization.
with_environments <- function(states) {
  suppressWarnings(states)
  for (at in which(vapply(states, is.character, NA))) {
    name <- sub("^([^:]*)$", "namespace:\\1", states[[at]])
    found <- environment_named(name)
    states[[at]] <- if (is.null(found)) stand_in_environment(name, FALSE) else found
  }
  states
}

is_delayed <- function(states) vapply(states, typeof, "") == "environment"

expression_of <- function(name, env) list(do.call(substitute, list(as.name(name), env)))

dot_expressions <- function(env) as.list(do.call(substitute, list(quote(list(...)), env)))[-1]

dot_value <- function(at, env) list(eval(as.call(list(...elt, at)), env))

# `value` is used only if the promise has one, so that nothing is forced here.
promise_parts <- function(expression, state, value) {
  if (isTRUE(state)) {
    list(expression = expression[[1]], value = value[[1]])
  } else {
    list(expression = expression[[1]], environment = state)
  }
}

is_code <- function(boxed) typeof(boxed[[1]]) %in% c("symbol", "language")

# A constant is its own value, so a plain binding says all that there is to know.
is_constant <- function(parts) names(parts)[2] == "value" && !is_code(parts)

# missing() is also true of a promise that passes on a missing argument from another frame.
is_default <- function(name, env, state) {
  (isTRUE(state) || identical(state, env)) && name != "..." && is_missing_argument(name, env)
}

is_missing_argument <- function(name, env) {
  tryCatch(eval(as.call(list(missing, as.name(name))), env), error = function(error) FALSE)
}

# Forces those of the named promises that run no default. Says whether it tried any.
force_supplied <- function(names, env) {
  for (name in names) {
    if (!may_run_default(list(as.name(name)), env)) try_to_force(mget(name, envir = env))
  }
  length(names) > 0
}

try_to_force <- function(value) tryCatch(suppressWarnings(value), error = function(error) NULL)

# Whether code names a default that has not been evaluated, directly or by way of other promises
# and of local functions.
may_run_default <- function(code, env) {
  seen <- utils::hashtab()
  pending <- list(list(names = names_in(code), env = env))
  while (length(pending) > 0) {
    use <- pending[[length(pending)]]
    pending[[length(pending)]] <- NULL
    for (name in use$names) {
      home <- local_home(name, use$env)
      if (is.null(home) || !is.null(utils::gethash(seen, list(name, home)))) next
      utils::sethash(seen, list(name, home), TRUE)
      state <- binding_states(name, home)[[1]]
      if (identical(state, home) && is_default(name, home, state)) {
        return(TRUE)
      }
      pending <- c(pending, code_behind(name, home, state))
    }
  }
  FALSE
}

names_in <- function(code) {
  names <- if (is_code(code)) all.names(code[[1]], unique = TRUE)
  unique(sub("^[.][.]([0-9]+|[.]elt)$", "...", names[nzchar(names)]))
}

# The environment in which a name is found, unless that is the global one or a package's.
local_home <- function(name, env) {
  for (level in seq_len(1000)) {
    if (identical(env, emptyenv()) || identical(env, globalenv()) || !is.null(namespace_name(env))) break
    if (has_binding(name, env)) return(env)
    env <- parent_of(env)
  }
}

# What using a binding could evaluate: a list of names, each with the environment to find them from.
code_behind <- function(name, env, state) {
  use <- function(code, env) list(names = names_in(code), env = env)
  if (typeof(state) == "environment") {
    return(list(use(expression_of(name, env), state)))
  }
  is_active <- bindingIsActive(name, env)
  value <- if (is_active) list(activeBindingFunction(name, env)) else mget(name, envir = env)
  if (typeof(value[[1]]) == "closure") {
    names <- setdiff(names_in(list(body(value[[1]]))), names(formals(value[[1]])))
    return(list(list(names = names, env = environment(value[[1]]))))
  }
  if (name == "..." && typeof(value[[1]]) == "...") {
    states <- dot_states(env)
    expressions <- dot_expressions(env)
    lapply(which(is_delayed(states)), function(at) use(expressions[at], states[[at]]))
  }
}

# `boxed` is a list of a promise, with the name "promise".
bare_promise_parts <- function(boxed, forces) {
  env <- list2env(boxed, parent = emptyenv())
  if (forces) force_supplied("promise", env)
  promise_parts(expression_of("promise", env), binding_states("promise", env)[[1]], mget("promise", envir = env))
}

dots_parts <- function(dots, forces) {
  env <- list2env(stats::setNames(dots, "..."), parent = emptyenv())
  states <- dot_states(env)
  values <- dot_expressions(env)
  for (at in which(is_delayed(states) & forces)) {
    if (!may_run_default(values[at], states[[at]])) try_to_force(dot_value(at, env))
  }
  states <- dot_states(env)
  is_promise <- !vapply(states, is.null, NA)
  for (at in which(is_promise)) {
    parts <- promise_parts(values[at], states[[at]], dot_value(at, env))
    is_promise[at] <- !is_constant(parts)
    values[at] <- if (is_promise[at]) list(parts) else parts[2]
  }
  list(names = as.character(names(values)), values = values, is_promise = is_promise)
}
