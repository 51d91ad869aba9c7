# Value labels to and from factors.

# A variable whose every value has a label becomes a factor that remembers the codes.
labelled_to_factor <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  values <- as.vector(unclass(column))
  has_tags <- is.double(values) && any(haven::is_tagged_na(values))
  is_usable <- length(labels) > 0 &&
    !anyNA(labels) &&
    anyDuplicated(labels) + anyDuplicated(names(labels)) == 0
  if (!is_usable || has_tags || !all(is.na(values) | values %in% labels)) {
    return(column)
  }

  codes <- unname(labels)
  is_integer <- is_whole(codes) && all(abs(codes) <= .Machine$integer.max)
  others <- attributes(column)[setdiff(names(attributes(column)), c("labels", "class"))]
  factor <- structure(
    match(values, codes),
    levels = names(labels),
    class = "factor",
    SDMLcodes = if (is_integer && any(codes != seq_along(codes))) as.integer(codes),
    # The format's own codes are integers.
    SDMLvalues = if (!is_integer) codes
  )
  attributes(factor) <- c(attributes(factor), others)
  factor
}

factor_to_labelled <- function(column) {
  if (!is.factor(column)) {
    return(column)
  }
  given <- attributes(column)
  codes <- level_codes(column)
  others <- given[setdiff(names(given), c("levels", "class", "SDMLcodes", "SDMLvalues"))]
  labels <- if (length(codes) > 0) stats::setNames(codes, levels(column))
  `attributes<-`(codes[as.integer(column)], c(others, list(labels = labels, ordered = if (is.ordered(column)) TRUE)))
}

# `x` is a table, or a list of them.
with_factors <- function(x) {
  x[] <- lapply(x, if (is.data.frame(x)) labelled_to_factor else with_factors)
  x
}

level_codes <- function(factor) {
  choices <- list(attr(factor, "SDMLvalues"), attr(factor, "SDMLcodes"), seq_len(nlevels(factor)))
  Find(function(codes) length(codes) == nlevels(factor), choices)
}
