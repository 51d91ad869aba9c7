# The default `title` of a file: the code for the object, without the data that are spelt out in it.
#
# A pipeline is one expression, so it can hold a password, or values that it goes on to drop.

default_title <- function(expression) deparse(without_data(expression), nlines = 20)

without_data <- function(code, depth = 0) {
  if (is.symbol(code) || is.null(code) || is_constant_number(code)) {
    return(code)
  }
  if (!is_plain_call(code) || depth > 50) {
    return(quote(...))
  }
  parts <- as.list(code)
  if (identical(parts[[1]], quote(`function`))) {
    formals <- as.pairlist(lapply(parts[[2]], without_data, depth + 1))
    return(as.call(list(parts[[1]], formals, without_data(parts[[3]], depth + 1))))
  }
  is_literal <- c(FALSE, vapply(parts[-1], is_literal_value, NA))
  is_vector <- is.symbol(without_package(parts[[1]])) && as.character(without_package(parts[[1]])) %in% c("c", "list")
  if (is_vector && length(parts) > 1 && all(is_literal[-1])) {
    return(quote(...))
  }
  # Any function can take the cells of a table, as tribble() does.
  is_cell <- is_literal & (is_vector | !nzchar(c(names(parts), character(length(parts)))[seq_along(parts)]))
  is_cell <- is_cell & (is_vector || sum(is_cell) > 3)
  parts[!is_cell] <- lapply(parts[!is_cell], without_data, depth + 1)
  parts[is_cell] <- list(quote(...))
  as.call(parts[!(is_cell & duplicated(is_cell))])
}

# An inlined formula has attributes.
is_plain_call <- function(code) is.call(code) && all(names(attributes(code)) %in% c("srcref", "srcfile", "wholeSrcref"))

is_constant_number <- function(code) {
  typeof(code) %in% c("logical", "integer", "double", "complex") && is.null(attributes(code)) && length(code) == 1
}

is_literal_value <- function(code) {
  if (!is.call(code)) {
    return(!is.symbol(code))
  }
  is_sign <- is.symbol(code[[1]]) && as.character(code[[1]]) %in% c("-", "+")
  is_sign && length(code) == 2 && is_constant_number(code[[2]])
}

without_package <- function(name) if (is.call(name) && identical(name[[1]], quote(`::`))) name[[3]] else name
