# The arguments that choose a part of a file.

selection <- function(select = NULL, rows = NULL, element = NULL) {
  list(
    select = check_select(select),
    rows = check_rows(rows),
    row_range = row_range(rows),
    element = check_element(element)
  )
}

is_keys <- function(x) if (is.character(x)) !anyNA(x) else is_whole(x) && all(x >= 1)

as_keys <- function(x) if (is.character(x)) convert_to_utf8(as.vector(x)) else as.numeric(x)

check_select <- function(select) {
  if (is.null(select)) {
    return(NULL)
  }
  if (!is_keys(select) || anyDuplicated(select) > 0) {
    abort("`select` must be names or positions, with no repeats")
  }
  as_keys(select)
}

check_rows <- function(rows) {
  if (is.null(rows)) {
    return(NULL)
  }
  if (!is_whole(rows) || (length(rows) > 0 && (min(rows) < 1 || max(rows) > 2^52))) {
    abort("`rows` must be row numbers, such as 101:200 or c(7, 2); use which() on a logical vector")
  }
  if (is.object(rows)) as.numeric(rows) else as.vector(rows)
}

# The rows before a range and its last row, so that a long range is never spelt out.
row_range <- function(rows) {
  count <- length(rows)
  is_range <- count > 0 && rows[count] - rows[1] == count - 1 && !is.unsorted(rows, strictly = TRUE)
  if (is_range) list(as.numeric(rows[1]) - 1, as.numeric(rows[count]))
}

# A list may mix names and positions.
check_element <- function(element) {
  steps <- as.list(element)
  if (!all(vapply(steps, function(step) length(step) == 1 && is_keys(step), NA))) {
    abort("`element` must be names or positions, one for each level, such as c(\"waves\", \"second\")")
  }
  lapply(unname(steps), as_keys)
}
