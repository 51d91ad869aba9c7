# Rust calls these to take an environment apart and to put one together. An environment may have
# a class, so they use no function that would dispatch on it.

bound_names <- function(env) ls(env, all.names = TRUE, sorted = FALSE)

# exists() would run an active binding.
has_binding <- function(name, env) !isFALSE(.External(sdml_binding_states, env, name)[[1]])

# C code can leave an environment with no parent. readRDS() then gives it the base one.
parent_of <- function(env) {
  parent <- parent.env(env)
  if (is.null(parent)) baseenv() else parent
}

environment_parts <- function(env, forces) {
  names <- bound_names(env)
  states <- binding_states(names, env)
  if (forces && force_supplied(names[is_delayed(states)], env)) {
    names <- bound_names(env)
    states <- binding_states(names, env)
  }
  is_active <- vapply(names, bindingIsActive, NA, env)
  is_promise <- !vapply(states, is.null, NA)
  is_plain <- !is_active & !is_promise
  values <- vector("list", length(names))
  values[is_plain] <- mget(names[is_plain], envir = env)
  values[is_active] <- lapply(names[is_active], activeBindingFunction, env)

  is_kept <- rep(TRUE, length(names))
  defaults <- list()
  for (at in which(is_promise)) {
    parts <- promise_parts(expression_of(names[at], env), states[[at]], mget(names[at], envir = env))
    if (is_default(names[at], env, states[[at]])) {
      defaults[names[at]] <- parts["expression"]
      is_kept[at] <- isTRUE(states[[at]])
    }
    is_promise[at] <- !names[at] %in% names(defaults) && !is_constant(parts)
    values[at] <- if (is_promise[at]) list(parts) else parts[2]
  }
  list(
    names = names[is_kept],
    values = values[is_kept],
    is_promise = is_promise[is_kept],
    defaults = defaults[order(as.character(names(defaults)), method = "radix")],
    active = names[is_active],
    locked = names[vapply(names, bindingIsLocked, NA, env)],
    is_locked = environmentIsLocked(env),
    parent = parent_of(env)
  )
}

blank_environment <- function() new.env(parent = emptyenv())

set_parent <- function(env, parent) `parent.env<-`(env, if (is.null(parent)) baseenv() else parent)

fill_environment <- function(env, content) {
  values <- content$values
  names <- as.character(names(values))
  if (length(names) != length(values) || !all(nzchar(names)) || anyDuplicated(names) > 0) {
    stop("each binding of an environment needs a name of its own")
  }
  # Release 2.0.0 stored the arguments in `...` as a plain list.
  if (typeof(values[["..."]]) == "list" && !content$is_promise[names == "..."]) {
    values["..."] <- make_dots(unclass(values[["..."]]), FALSE)
  }
  is_default <- names %in% names(content$defaults)
  is_active <- names %in% content$active
  if (any(is_default + is_active + content$is_promise > 1)) {
    stop("a binding can be only one of active, a promise and a default")
  }
  if (length(content$defaults) > 0) {
    restore_defaults(env, content$defaults, values[is_default], content$has_defaults)
  }
  list2env(values[!(is_default | is_active | content$is_promise)], env)
  for (at in which(content$is_promise)) {
    bind_promise(names[at], values[[at]], env)
  }
  for (at in which(is_active)) {
    makeActiveBinding(names[at], values[[at]], env)
  }
  for (name in content$locked) {
    lockBinding(name, env)
  }
  if (content$is_locked) lockEnvironment(env)
}
