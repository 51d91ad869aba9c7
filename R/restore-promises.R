# Makes the promises of a file again, without evaluating any of their expressions.
#
# Before R 4.6 the only public way to give a promise a value is to force it. So a promise that
# had its value is forced while its expression leads to nothing but that value.

# `parts` has the expression, and then the value or the environment.
bind_promise <- function(name, parts, env) {
  is_forced <- names(parts)[2] == "value"
  if (is_forced && !can_be_forced_as(parts)) {
    return(list2env(stats::setNames(parts[2], name), env))
  }
  source <- if (is_forced) blank_environment() else parts[[2]]
  do.call(delayedAssign, list(name, parts[[1]], source, env))
  if (is_forced) force_as(as.name(name), env, source, parts, expression_of(name, env))
}

dot_position <- function(symbol) {
  name <- as.character(symbol)
  if (grepl("^[.][.][0-9]+$", name)) as.numeric(substring(name, 3))
}

can_be_forced_as <- function(parts) {
  if (!is.symbol(parts[[1]])) {
    return(is.call(parts[[1]]))
  }
  !is_blank(parts[1]) && all(dot_position(parts[[1]]) %in% 1:1000)
}

is_blank <- function(boxed) is.symbol(boxed[[1]]) && !nzchar(as.character(boxed[[1]]))

# Forces the promise that `symbol` finds in `env`. It will be evaluated in `source`, and `held` is
# its expression as R now has it.
force_as <- function(symbol, env, source, parts, held) {
  if (is.call(parts[[1]])) {
    return(.External(sdml_force_call_as, symbol, env, c(parts[1], held, parts[2])))
  }
  position <- dot_position(parts[[1]])
  name <- if (is.null(position)) as.character(parts[[1]]) else "..."
  # R refuses to look up the missing argument, unless it is the value of a promise.
  promise <- list(expression = quote(quote(expr = )), environment = baseenv()) # nolint: spaces_inside_linter.
  if (!is.null(position)) {
    value <- if (is_blank(parts[2])) list(promise) else unname(parts[2])
    list2env(stats::setNames(make_dots(rep(value, position), is_blank(parts[2])), name), source)
  } else if (is_blank(parts[2])) {
    bind_promise(name, promise, source)
  } else {
    list2env(stats::setNames(parts[2], name), source)
  }
  eval(symbol, env)
  rm(list = name, envir = source)
}

# Gives, in a list, the value that `...` has in a call with these arguments.
make_dots <- function(values, is_promise) {
  if (length(values) == 0) {
    return(list(substitute()))
  }
  is_promise <- rep_len(is_promise, length(values))
  pieces <- lapply(seq_along(values), function(at) {
    is_gap <- is_blank(values[at])
    parts <- if (is_promise[at]) values[[at]] else list(expression = values[[at]], value = values[[at]])
    one_dot(names(values)[at], if (is_gap) list(substitute(), environment = emptyenv()) else parts)
  })
  list(.External(sdml_join_dots, unlist(pieces, recursive = FALSE)))
}

one_dot <- function(name, parts) {
  is_forced <- names(parts)[2] == "value"
  if (is_forced && (!can_be_forced_as(parts) || identical(parts[[1]], quote(...)))) {
    parts[1] <- if (is_code(parts[2]) || typeof(parts[[2]]) == "...") list(call("quote", parts[[2]])) else parts[2]
  }
  source <- if (is_forced) blank_environment() else parts[[2]]
  made <- do.call(function(...) list(environment(), sys.call()), stats::setNames(parts[1], name), envir = source)
  frame <- made[[1]]
  if (is_forced && is_code(parts)) {
    force_as(quote(..1), frame, source, parts, list(made[[2]][[2]]))
  } else if (is_forced) {
    dot_value(1, frame)
  }
  mget("...", envir = frame)
}

# The frame of a call that leaves out all these arguments. Only a call can mark them as missing.
frame_with_defaults <- function(defaults) {
  make_closure(list(as.pairlist(defaults), as.call(list(environment))), emptyenv())()
}

# `values` are those of the defaults that had been evaluated. `is_frame` is false if the
# environment was needed before its defaults were known; they then become ordinary promises.
restore_defaults <- function(env, defaults, values, is_frame) {
  parts <- function(name) list(expression = defaults[[name]], value = values[[name]])
  left <- names(values)
  if (is_frame) {
    left <- force_defaults(env, defaults, left, parts)
  } else {
    for (name in setdiff(names(defaults), left)) {
      bind_promise(name, list(expression = defaults[[name]], environment = env), env)
    }
  }
  for (name in left) {
    bind_promise(name, parts(name), env)
  }
}

# Gives the names of those that it cannot force, since assigning to them would end their being missing.
force_defaults <- function(env, defaults, names, parts) {
  # In function(x = 1, y = x), y has the value of x, so x goes first.
  source <- vapply(names, function(name) if (is.symbol(defaults[[name]])) as.character(defaults[[name]]) else "", "")
  is_chained <- source %in% names(defaults)
  is_done <- logical(length(names))
  for (at in which(!is_chained)) {
    these <- parts(names[at])
    is_done[at] <- !is_code(these) || can_be_forced_as(these)
    if (is_done[at] && is_code(these)) {
      force_as(as.name(names[at]), env, env, these, expression_of(names[at], env))
    } else if (is_done[at]) {
      mget(names[at], envir = env)
    }
  }
  repeat {
    is_next <- is_chained & !is_done & source %in% names[is_done]
    if (!any(is_next)) {
      return(names[!is_done])
    }
    mget(names[is_next], envir = env)
    is_done <- is_done | is_next
  }
}
