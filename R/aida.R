readAIDA <- function(file = "", text = NULL, ..., encoding = NULL) {
  check_no_dots(...)
  objects <- read_format("aida", file, text, encoding)
  # Without bit64's methods, such a column prints as meaningless tiny numbers.
  if (any(rapply(objects, function(column) TRUE, "integer64"))) {
    requireNamespace("bit64", quietly = TRUE)
  }
  objects
}

`[.aida` <- function(x, ...) structure(NextMethod(), class = "aida")

print.aida <- function(x, ...) {
  writeLines(paste("AIDA file with", counted(length(x), "object")))
  if (length(x) > 0) {
    print(
      right = FALSE,
      row.names = FALSE,
      data.frame(
        path = names(x),
        kind = vapply(x, `[[`, "", "kind"),
        size = vapply(x, aida_size, "")
      )
    )
  }
  invisible(x)
}

# A cloud that has been converted stands for its histogram.
aida_content <- function(x) if (is.null(x[["histogram"]])) x else x[["histogram"]]

aida_size <- function(x) {
  x <- aida_content(x)
  if (!is.null(x[["edges"]])) {
    return(paste(paste(lengths(x$edges) - 1L, collapse = " x "), "bins"))
  }
  nouns <- c(points = "point", rows = "row", tuples = "tuple", parameters = "parameter")
  held <- intersect(names(nouns), names(x))[1]
  counted(NROW(x[[held]]), nouns[[held]])
}

# R would show a count of 200,000 as 2e+05.
prefer_plain_numbers <- function() options(scipen = max(getOption("scipen", 0), 8))

print.aida_object <- function(x, ...) {
  before <- prefer_plain_numbers()
  on.exit(options(before))
  writeLines(paste0("AIDA ", x$kind, " ", sub("/?$", "/", x$path), x$name, ", ", aida_size(x)))
  if (nzchar(x$title) && x$title != x$name) {
    writeLines(x$title)
  }
  content <- aida_content(x)
  if (!is.null(content[["edges"]])) {
    ranges <- vapply(content$edges, function(edges) paste(signif(range(edges)), collapse = " to "), "")
    heights <- vapply(c(sum(content$height, na.rm = TRUE), content$underflow, content$overflow), format, "")
    writeLines(c(
      paste0(names(ranges), ": ", ranges),
      paste0("heights: ", paste(heights, c("in range", "underflow", "overflow"), collapse = ", "))
    ))
    print(vapply(content$statistics, format, ""), quote = FALSE)
  } else if (!is.null(x[["tuples"]])) {
    writeLines(names(x$tuples))
  } else {
    writeLines(as.character(x[["codelet"]]))
    rows <- utils::head(as.data.frame(x))
    rows[] <- lapply(rows, function(column) {
      if (is.list(column)) {
        paste0("<", counted(vapply(column, NROW, 0), "row"), ">")[seq_along(column)]
      } else {
        column
      }
    })
    print(rows)
  }
  invisible(x)
}

as.data.frame.aida_object <- function(x, ...) {
  x <- aida_content(x)
  if (!is.null(x[["tuples"]])) {
    return(do.call(rbind, unname(lapply(x$tuples, as.data.frame))))
  }
  if (is.null(x[["edges"]])) {
    return(x[[intersect(c("points", "rows", "parameters"), names(x))[1]]])
  }

  bins <- expand.grid(lapply(x$edges, function(edges) seq_along(edges[-1])))
  places <- lapply(names(x$edges), function(axis) {
    lower <- x$edges[[axis]][bins[[axis]]]
    upper <- x$edges[[axis]][bins[[axis]] + 1]
    stats::setNames(list((lower + upper) / 2, lower, upper), paste0(axis, c("", "Lower", "Upper")))
  })
  measures <- grep("^(height|error|entries|errorMinus|rms|weighted.*)$", names(x), value = TRUE)
  list2DF(c(do.call(c, places), lapply(unclass(x)[measures], as.vector)))
}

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
