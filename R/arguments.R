# Checks that more than one function applies to its arguments.

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

is_whole <- function(x) is.numeric(x) && !anyNA(x) && (is.integer(x) || all(is.finite(x) & x == trunc(x)))

is_count <- function(x, least = 1) is_whole(x) && length(x) == 1 && x >= least

check_flag <- function(x, name = deparse(substitute(x))) {
  if (!(is.logical(x) || is.numeric(x)) || length(x) != 1 || is.na(x)) {
    abort("`", name, "` must be TRUE or FALSE")
  }
  as.logical(x)
}

# Gives the string in UTF-8. A number will do, as it did in 1.0-27.
check_string <- function(x, name = deparse(substitute(x))) {
  text <- if (is.atomic(x)) as.character(x)
  if (is_string(text)) {
    text <- convert_to_utf8(text)
  }
  if (!is_string(text) || !validUTF8(text)) {
    abort("`", name, "` must be a single string")
  }
  text
}

check_choice <- function(x, choices, name = deparse(substitute(x))) {
  # A caller may pass on an earlier release's default, which had fewer choices.
  if (length(x) > 1 && identical(x, choices[seq_along(x)])) {
    return(choices[1])
  }
  if (!is_string(x) || !x %in% choices) {
    abort("`", name, "` must be one of ", listed(quoted(choices)))
  }
  x
}

check_encoding <- function(encoding) {
  if (!is_string(encoding) || is.null(tryCatch(iconv("", encoding, "UTF-8"), error = function(error) NULL))) {
    abort("`encoding` must be the name of an encoding; see iconvlist()")
  }
}

check_path <- function(file) {
  if (!is_string(file) || !nzchar(file)) {
    abort("`file` must be a path")
  }
}

check_block_size <- function(size) {
  if (!is_count(size)) {
    abort("`size` must be a number of rows, 1 or more")
  }
}

check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  names <- setdiff(...names(), c("", NA))
  abort(if (length(names) > 0) paste0("unknown argument `", names[1], "`") else "too many arguments")
}

require_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(purpose, " needs the package ", package, ": run install.packages(\"", package, "\")")
  }
}
