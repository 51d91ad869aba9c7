# The environment in which a condition is evaluated. It reads each column when the condition first touches it.

# Gives the `expression` and its `caller`, the `symbols` for these columns, and the columns that it has `named`.
parse_condition <- function(where, names) {
  expression <- where[[2]]
  calls <- calls_in(expression)
  caller <- if (is.null(environment(where))) baseenv() else environment(where)
  variables <- unique(unlist(c(symbols_in(list(expression)), lapply(calls, variables_of)), use.names = FALSE))
  at <- match(convert_to_utf8(as.character(variables)), names)
  # The C locale cannot spell every name, but the formula has done so.
  symbols <- replace(enc2native(names), at[!is.na(at)], variables[!is.na(at)])

  # To find the function `mean`, R would read a column of that name. So it gets the function itself.
  heads <- symbols_in(lapply(calls, `[[`, 1))
  others <- unlist(lapply(calls, function(call) c(symbols_in(as.list(call)[-1]), parameters_of(call))))
  called <- setdiff(intersect(heads, symbols), others)
  functions <- Filter(Negate(is.null), lapply(stats::setNames(nm = called), get0, caller, mode = "function"))
  if (length(functions) > 0) {
    expression <- do.call(substitute, list(expression, functions))
  }
  list(expression = expression, caller = caller, symbols = symbols, named = names[unique(at[!is.na(at)])])
}

# With no recursion, since code that builds a condition may nest it deeply.
calls_in <- function(expression) {
  calls <- list()
  level <- list(expression)
  while (length(level <- Filter(is.call, level)) > 0) {
    calls <- c(calls, level)
    level <- unlist(lapply(level, as.list), recursive = FALSE)
  }
  calls
}

symbols_in <- function(expressions) vapply(Filter(is.symbol, expressions), as.character, "", USE.NAMES = FALSE)

parameters_of <- function(call) if (identical(call[[1]], quote(`function`))) names(call[[2]])

# The names among the arguments of a call that may stand for columns.
variables_of <- function(call) {
  arguments <- as.list(call)[-1]
  operator <- c(symbols_in(list(call[[1]])), "")[1]
  owner <- c(symbols_in(utils::head(arguments, 1)), "")[1]
  if (owner == ".data" && operator %in% c("$", "[[")) {
    return(c(unlist(Filter(is_string, arguments)), if (operator == "$") symbols_in(arguments[-1])))
  }
  if (owner != ".env" && !operator %in% c("::", ":::")) {
    symbols_in(if (operator %in% c("$", "@")) utils::head(arguments, 1) else arguments)
  }
}

# Gives the `environment`, and a function to `close` it before its file is.
data_mask <- function(condition, names, read, label) {
  columns <- vector("list", length(names))
  is_read <- logical(length(names))
  load <- function(wanted) {
    if (is.null(read)) {
      abort("the column ", quoted(wanted), " cannot be read once `where` has been evaluated", file = label)
    }
    table <- read(wanted)
    at <- match(wanted, names)
    columns[at] <<- lapply(wanted, function(name) if (is.data.frame(table)) .subset2(table, name) else table[, name])
    is_read[at] <<- TRUE
  }
  column <- function(at) {
    if (!is_read[at]) load(names[at])
    columns[[at]]
  }
  # One pass over the file serves all of these.
  if (length(condition$named) > 0) load(condition$named)

  caller <- condition$caller
  mask <- new.env(parent = caller)
  # In `.data[[name]]`, `name` is the caller's variable even if a column has that name.
  is_in_index <- FALSE
  bind <- function(symbol, at) {
    assigned <- NULL
    makeActiveBinding(symbol, env = mask, function(value) {
      if (!missing(value)) assigned <<- list(value)
      if (!is.null(assigned)) assigned[[1]] else if (is_in_index) get(symbol, caller) else column(at)
    })
  }
  # R has no longer symbols.
  is_bound <- nchar(condition$symbols, "bytes") <= 10000 & !condition$symbols %in% c(".data", ".env", "...")
  Map(bind, condition$symbols[is_bound], which(is_bound))

  pronoun <- function(find) {
    structure(class = "sdml_pronoun", function(name) {
      was_in_index <- is_in_index
      is_in_index <<- TRUE
      tryCatch(force(name), finally = is_in_index <<- was_in_index)
      if (!is_string(name)) stop("`.data` and `.env` take one name")
      find(name)
    })
  }
  mask$.env <- pronoun(function(name) get(name, caller))
  mask$.data <- pronoun(function(name) {
    at <- match(convert_to_utf8(name), names)
    if (is.na(at)) stop("the table has no column ", quoted(name))
    column(at)
  })
  list(environment = mask, close = function() read <<- NULL)
}

#' @export
`$.sdml_pronoun` <- function(x, name) x(name)

#' @export
`[[.sdml_pronoun` <- function(x, i, ...) x(i)
