# Rust calls these to take functions and environments apart and to put them together, for which
# R documents no C interface. None of them evaluates anything that came from a file.

primitive_name <- function(primitive) sub("^.*[.]Primitive[(]\"(.*)\"[)]$", "\\1", deparse(primitive))

closure_parts <- function(closure) {
  list(formals = formals(closure), body = body(closure), environment = environment(closure))
}

# `function` only packs its arguments; it runs none of them.
make_closure <- function(parts) eval(as.call(c(list(`function`), parts[1:2])), parts[[3]])

# NULL unless R has the environment by name.
environment_name <- function(env) {
  if (identical(env, globalenv())) {
    return("global")
  }
  if (identical(env, baseenv())) {
    return("base")
  }
  if (identical(env, emptyenv())) {
    return("empty")
  }
  if (isNamespace(env)) {
    return(paste0("namespace:", environmentName(env)))
  }
  for (name in attributes(env)[c("name", "SDMLenvironment")]) {
    if (!is.object(name) && is_string(name) && grepl("^(package|namespace):", name)) return(name)
  }
  NULL
}

# NULL if that would mean loading a package.
environment_named <- function(name) {
  if (!grepl("^(global|base|empty)$|^(package|namespace):.", name)) {
    stop(quoted(name), " is not the name of an environment")
  }
  package <- sub("^namespace:", "", name)
  if (package != name) {
    return(if (isNamespaceLoaded(package)) asNamespace(package))
  }
  switch(
    name,
    global = globalenv(),
    base = baseenv(),
    empty = emptyenv(),
    if (name %in% search()) as.environment(name)
  )
}

# It keeps the name, so that writing the object again loses nothing.
stand_in_environment <- function(name) structure(new.env(parent = globalenv()), SDMLenvironment = name)

environment_parts <- function(env) {
  names <- ls(env, all.names = TRUE, sorted = FALSE)
  is_active <- vapply(names, bindingIsActive, NA, env)
  values <- vector("list", length(names))
  for (at in which(!is_active)) {
    values[at] <- binding_value(names[at], env)
  }
  list(
    names = names,
    values = values,
    is_active = is_active,
    parent = parent.env(env),
    locks = vapply(names, bindingIsLocked, NA, env),
    is_locked = environmentIsLocked(env)
  )
}

# In a list, since the value may be a missing argument. A promise cannot be stored as one, or
# looking at a variable that was read would run code. So it is forced, and if that fails its
# expression takes its place.
binding_value <- function(name, env) {
  forced <- function(value, expression) tryCatch(suppressWarnings(value), error = function(e) expression)
  code <- function(expression) do.call(substitute, list(expression, env))
  value <- forced(mget(name, envir = env), list(code(as.name(name))))
  if (typeof(value[[1]]) != "...") {
    return(value)
  }
  dots <- as.list(code(as.call(list(list, quote(...)))))[-1]
  for (at in seq_along(dots)) {
    dots[at] <- forced(list(eval(as.call(list(...elt, at)), env)), dots[at])
  }
  list(dots)
}

blank_environment <- function() new.env(parent = emptyenv())

fill_environment <- function(env, bindings, parent, locked_names, is_locked) {
  ancestor <- parent
  while (!identical(ancestor, emptyenv())) {
    if (identical(ancestor, env)) {
      stop("an environment cannot be its own ancestor")
    }
    ancestor <- parent.env(ancestor)
  }
  parent.env(env) <- parent
  if (typeof(bindings[["..."]]) == "list") {
    frame <- do.call(function(...) environment(), unclass(bindings[["..."]]), quote = TRUE)
    bindings["..."] <- mget("...", envir = frame)
  }
  list2env(bindings, env)
  for (name in locked_names) {
    lockBinding(name, env)
  }
  if (is_locked) lockEnvironment(env)
}

# A file may not load data.table. If the user has, `:=` and set() need spare column slots.
revive_data_table <- function(x) {
  if (!isNamespaceLoaded("data.table")) {
    return(x)
  }
  tryCatch(data.table::setalloccol(x), error = function(error) x)
}
