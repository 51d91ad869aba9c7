# What the formats that hold only plain tables have in common.

# One warning that names all that the target could not hold. `losses` has texts for each place.
warn_of_losses <- function(losses, file) {
  losses <- Filter(length, losses)
  if (length(losses) == 0) {
    return(invisible())
  }
  places <- split(rep(names(losses), lengths(losses)), factor(unlist(losses), unique(unlist(losses))))
  warn(
    "this format cannot hold ",
    paste(names(places), "of", vapply(places, listed, ""), collapse = "; "),
    file = file
  )
}

# The attributes of `x` that are not among those `kept`, as losses.
lost_attributes <- function(x, kept) {
  lost <- setdiff(names(attributes(x)), kept)
  if (is.data.frame(x)) {
    lost <- setdiff(lost, c("names", "class", "row.names", ".internal.selfref"))
  }
  has_row_names <- is.data.frame(x) && !identical(attr(x, "row.names"), seq_len(nrow(x)))
  c(sprintf("the attribute %s", quoted(lost)), if (has_row_names) "the row names")
}

# Spreadsheets and statistics packages take only tables of plain columns.
check_table <- function(x, file) {
  if (is.matrix(x) && is.atomic(x) && !is.object(x)) {
    x <- as.data.frame(x)
  }
  if (!is.data.frame(x)) {
    abort("this format holds only data frames, not a ", class(x)[1], file = file)
  }
  for (at in seq_along(x)) {
    if (inherits(x[[at]], "POSIXlt")) {
      x[[at]] <- as.POSIXct(x[[at]])
    }
    column <- x[[at]]
    if (!typeof(column) %in% c("logical", "integer", "double", "character") || length(dim(column)) > 1) {
      type <- if (length(dim(column)) > 1) "matrix" else typeof(column)
      abort("this format cannot hold the ", type, " column ", quoted(names(x)[at]), file = file)
    }
    if (inherits(column, "integer64")) x[[at]] <- exact_doubles(column, names(x)[at], file)
  }
  x
}

exact_doubles <- function(column, name, file) {
  require_package("bit64", "converting an integer64 column")
  doubles <- suppressWarnings(bit64::as.double.integer64(column))
  if (any(abs(doubles) >= 2^53, na.rm = TRUE)) {
    abort("this format cannot hold the integers past 2^53 in the column ", quoted(name), file = file)
  }
  doubles
}
