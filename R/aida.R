#' Read AIDA histograms and other objects
#'
#' @description
#' `readAIDA()` reads the histograms, clouds, data point sets, tuples and functions in an AIDA file. You
#' can print them, plot them, and turn them into data frames.
#'
#' ```r
#' objects <- readAIDA(system.file("extdata", "detector.aida", package = "StatDataML"))
#' objects[["/run1/energy"]]$kind
#' #> [1] "histogram1d"
#' ```
#'
#' @section Which files are read:
#' The file may be in the 3.x form, or in the form of the first proposal. It may be plain, compressed,
#' or a zip archive of such files. Binary (WBXML) files are refused.
#'
#' Unknown elements are passed over. If an object or an annotation is flawed, it is left out with a
#' warning. If that leaves no object, you get an error.
#'
#' @section What is filled in:
#' - A bin that is not listed is empty.
#' - If a bin has no height, its height is its number of entries.
#' - If it has no error, its error is the square root of its height.
#' - If a histogram lacks its entries, mean or RMS, they are worked out from the bins.
#'
#' In the proposal's form, an object is named after its title, and `order="yz"` means that x varies
#' fastest. `<bincontents>` is required there, because nothing else names the columns.
#'
#' @inheritParams readSDML
#' @param ... For `plot()`, arguments of [plot.default()] such as `main`, `col` and `log = "y"`. For
#'   `readAIDA()`, it must be empty.
#' @param x One object from the file. `plot()` takes those with one or two dimensions. It draws a
#'   one-dimensional cloud as a histogram.
#' @return A list of class `aida`. The objects are in the order of the file, and are named by their full
#'   paths. `as.data.frame()` on one of them gives a row for each bin in range, point, row or parameter.
#'
#'   Each object is a list of class `aida_object`. It has `kind` (the name of its XML element), `name`,
#'   `path`, `title`, `options` and `annotations` (with `key`, `value` and `sticky`). The rest depends on
#'   its kind.
#'
#'   **Histograms and profiles**
#'   - `edges` is a list with the bin edges of each axis.
#'   - `height`, `error` and `entries` are arrays over the bins in range. So are `errorMinus`, `rms`,
#'     `weightedMean` and `weightedRms`, if the file has them.
#'   - `outside` is a data frame of the filled bins that are out of range. Position 0 means underflow,
#'     and one past the last bin means overflow.
#'   - `underflow` is the total height of those bins in which any axis underflows. `overflow` is the total
#'     height of the others.
#'   - `statistics` is a named vector.
#'
#'   **Clouds** have `settings`. They also have `points`, or `histogram` once they have been converted.
#'
#'   **Data point sets** have `points`, with columns such as `x`, `xErrorPlus` and `xErrorMinus`. They
#'   have `axisTitles` if the file does. Those titles are written back as `<dimension>`, as Rivet does,
#'   although the DTD has no such element.
#'
#'   **Tuples** have `columns`, which describes the columns, and `rows`. In `rows`, an inner tuple is a
#'   list of data frames. A merged tuple has its parts in `tuples` instead. A column of whole numbers is
#'   integer if they all fit. If not, it is double if that holds them exactly, and otherwise `integer64`.
#'
#'   **Functions** have `arguments`, `parameters`, `isNormalized` and `codelet`, which is never run.
#' @seealso [writeAIDA()]
#' @examples
#' objects <- readAIDA(system.file("extdata", "detector.aida", package = "StatDataML"))
#' objects
#' as.data.frame(objects[["/run1/energy"]])
#' plot(objects[["/run1/hits"]])
#' @aliases print.aida print.aida_object
#' @export
readAIDA <- function(file = "", text = NULL, ..., encoding = NULL) {
  check_no_dots(...)
  objects <- read_format("aida", file, text, encoding)
  # Without bit64's methods, such a column prints as meaningless tiny numbers.
  if (any(rapply(objects, function(column) TRUE, "integer64"))) {
    requireNamespace("bit64", quietly = TRUE)
  }
  objects
}

#' @export
`[.aida` <- function(x, ...) structure(NextMethod(), class = "aida")

#' @export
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

#' @export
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

#' @rdname readAIDA
#' @export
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

#' Write AIDA objects
#'
#' @description
#' `writeAIDA()` writes objects from [readAIDA()], or histograms from [hist()], as an AIDA file.
#'
#' ```r
#' writeAIDA(list("/waiting" = hist(faithful$waiting, right = FALSE, plot = FALSE)), "geyser.aida")
#' sum(readAIDA("geyser.aida")[["/waiting"]]$entries)
#' #> [1] 272
#' ```
#'
#' @details
#' An AIDA bin includes its lower edge. Use `hist(right = FALSE)` to count in the same way.
#'
#' The bins that are out of range are written from `outside`. `underflow` and `overflow` are only its
#' totals, so changing them has no effect.
#'
#' AIDA 3.3 has no attribute for some statistics. They are written as annotations whose key starts with
#' `Statistic:`, and [readAIDA()] returns them as statistics again.
#'
#' @param x An object, a histogram, or a list of them. A histogram's name in the list becomes its path.
#' @param form `"3.3"`, or `"proposal"` for the form of the first proposal. That holds only histograms
#'   with one or two dimensions. A warning lists any names, annotations and weights that it leaves out.
#' @inheritParams writeSDML
#' @return `NULL`, invisibly.
#' @examples
#' writeAIDA(list("/geyser/waiting" = hist(faithful$waiting, 4, right = FALSE, plot = FALSE)))
#' @export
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
