# The environments that a file holds only by name: R's own, and those of packages.

package_environment_pattern <- "^(package|namespace):[A-Za-z][A-Za-z0-9.]*$"

# NULL unless another R process can find the environment by name.
environment_name <- function(env) {
  for (name in c("global", "base", "empty")) {
    if (identical(env, environment_named(name))) return(name)
  }
  name <- c(namespace_name(env), attached_name(env), stand_in_name(env))[1]
  if (isTRUE(grepl(package_environment_pattern, name))) name
}

# A copy of a namespace counts, as it does for saveRDS(), if there is such a package.
namespace_name <- function(env) {
  if (identical(env, .BaseNamespaceEnv)) {
    return("namespace:base")
  }
  info <- plain_binding(".__NAMESPACE__.", env)
  spec <- if (typeof(info) == "environment") plain_binding("spec", info)
  package <- if (is.character(spec)) unclass(spec)[1]
  is_package <- is_string(package) &&
    grepl(package_environment_pattern, paste0("namespace:", package)) &&
    (isNamespaceLoaded(package) || length(find.package(package, quiet = TRUE)) > 0)
  if (is_package) paste0("namespace:", package)
}

attached_name <- function(env) {
  name <- attr(env, "name", exact = TRUE)
  is_attached <- !is.object(name) &&
    is_string(name) &&
    grepl("^package:.", name) &&
    name %in% search() &&
    identical(env, as.environment(name))
  if (is_attached && isNamespaceLoaded(sub("^package:", "", name))) as.vector(name)
}

# Only while nothing has been put in it.
stand_in_name <- function(env) {
  name <- attr(env, "SDMLenvironment", exact = TRUE)
  if (is.object(name) || !is_string(name)) {
    return(NULL)
  }
  is_untouched <- all(bound_names(env) == ".__NAMESPACE__.") &&
    all(names(attributes(env)) %in% c("SDMLenvironment", "name"))
  if (is_untouched) as.vector(name)
}

# NULL if there is no such binding, or if getting it would run code.
plain_binding <- function(name, env) {
  is_plain <- has_binding(name, env) && !bindingIsActive(name, env) && is.null(binding_states(name, env)[[1]])
  value <- if (is_plain) mget(name, envir = env)
  if (is_plain && !is.symbol(value[[1]])) value[[1]]
}

# Gives NULL if the package is not loaded and may not be, and R's message if loading it fails.
environment_named <- function(name, loads = FALSE) {
  own <- switch(name, global = globalenv(), base = baseenv(), empty = emptyenv())
  if (!is.null(own)) {
    return(own)
  }
  if (!grepl("^(package|namespace):.", name)) {
    stop(quoted(name), " is not the name of an environment")
  }
  package <- sub("^[a-z]+:", "", name)
  is_namespace <- startsWith(name, "namespace:")
  if (if (is_namespace) isNamespaceLoaded(package) else name %in% search()) {
    return(if (is_namespace) asNamespace(package) else as.environment(name))
  }
  if (loads) tryCatch(load_environment(name, package, is_namespace), error = conditionMessage)
}

load_environment <- function(name, package, is_namespace) {
  # A name with a path in it could load a package from any folder.
  if (!grepl(package_environment_pattern, name)) {
    stop("that is not the name of a package")
  }
  if (is_namespace) loadNamespace(package) else attachNamespace(package)
}

# It keeps the name, so that writing the object again loses nothing. With `links`, saveRDS() too
# takes it for the package's environment, and writes the name.
stand_in_environment <- function(name, links) {
  env <- structure(new.env(parent = globalenv()), SDMLenvironment = name)
  if (links && startsWith(name, "package:")) {
    attr(env, "name") <- name
  } else if (links) {
    spec <- c(name = sub("^namespace:", "", name), version = "0")
    assign(".__NAMESPACE__.", list2env(list(spec = spec), parent = baseenv()), env)
  }
  env
}
