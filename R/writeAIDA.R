writeAIDA <- function(x, file = "", ..., form = c("3.3", "proposal"), compress = NULL) {
  check_no_dots(...)
  form <- check_choice(form, c("3.3", "proposal"))
  kinds <- c("aida_object", "histogram")
  if (inherits(x, kinds)) {
    x <- list(x)
  }
  if (!is.list(x) || is.data.frame(x) || !all(vapply(x, inherits, NA, kinds))) {
    abort("`x` must be an object from readAIDA(), the result of hist(), or a list of them")
  }
  objects <- lapply(seq_along(x), function(at) {
    if (inherits(x[[at]], "histogram")) aida_from_histogram(x[[at]], names(x)[at]) else x[[at]]
  })
  write_format(if (form == "proposal") "aida-proposal" else "aida", objects, file, compress)
}

# `path` is the histogram's name in its list, if it has one.
aida_from_histogram <- function(histogram, path) {
  is_named <- is_string(path) && nzchar(path)
  name <- if (is_named) sub("^.*/", "", path) else histogram$xname
  counts <- as.numeric(histogram$counts)
  list(
    kind = "histogram1d",
    name = name,
    title = name,
    path = if (is_named && grepl("./", path)) sub("/[^/]*$", "", path) else "/",
    edges = list(x = as.numeric(histogram$breaks)),
    height = counts,
    error = sqrt(counts),
    entries = counts
  )
}
