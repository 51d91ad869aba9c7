#' Call a function on each block of rows
#'
#' @description
#' `readSDMLChunks()` reads a table a block of rows at a time, and calls your function on each block.
#' Use it to sum up, filter or copy a table that is larger than memory.
#'
#' ```r
#' sums <- readSDMLChunks("sales.sdml", function(x) sum(x$amount), select = "amount")
#' sum(unlist(sums))
#' ```
#'
#' @details
#' Each block is what [readSDML()] returns for those `rows`. A matrix or a vector can be read in the
#' same way.
#'
#' A file stores one column after another. So unless the file has an index and `size` is at least
#' 65,536, its values are first copied to a file in [tempdir()]. That takes about as much disk space as
#' the chosen columns would take memory. For a table from [appendSDML()], one part is copied at a time.
#'
#' All blocks come from the table as it was at the start, so rows that are appended meanwhile are left
#' out. If the file or a part that is still needed is replaced, you get an error.
#'
#' List columns, raw columns, levels and the names of a vector or matrix stay in memory. A column whose
#' class has its own `[` method, such as lubridate's periods, is loaded whole for each block.
#'
#' @param fun A function that takes a block as its first argument.
#' @param size The number of rows in each block. The last block may have fewer.
#' @param ... Further arguments for `fun`.
#' @inheritParams readSDML
#' @return A list with the result of each call. It is empty if the table has no rows.
#' @seealso [appendSDML()], `vignette("large-data", "StatDataML")`
#' @examples
#' file <- tempfile(fileext = ".sdml.gz")
#' writeSDML(iris, file)
#' readSDMLChunks(file, colMeans, size = 50, select = 1:4)
#' unlink(file)
#' @export
readSDMLChunks <- function(
  file,
  fun,
  size = 1e5,
  ...,
  select = NULL,
  element = NULL,
  int64 = c("double", "integer64"),
  code = getOption("StatDataML.code", "keep"),
  tz = "",
  encoding = NULL,
  limit = NULL,
  xinclude = TRUE,
  root = NULL,
  threads = getOption("StatDataML.threads"),
  progress = getOption("StatDataML.progress", interactive())
) {
  if (!is.function(fun) && !(is_string(fun) && exists(fun, parent.frame(), mode = "function"))) {
    abort("`fun` must be a function")
  }
  fun <- match.fun(fun)
  if (!is_whole(size) || length(size) != 1 || size < 1) {
    abort("`size` must be a number of rows, 1 or more")
  }
  settings <- c(read_settings(threads, progress, limit, xinclude, root), loading_settings(int64, tz, code))
  with_source(file, NULL, encoding, function(source, label) {
    apply_to_chunks(c(source, settings, selection(select, NULL, element)), label, size, function(x) fun(x, ...))
  })
}

apply_to_chunks <- function(request, label, size, fun) {
  started <- proc.time()[["elapsed"]]
  opened <- run_native(open_chunks, c(request, size = size, temporary_folder = temporary_folder()), label)
  on.exit(run_native(release_handle, list(handle = opened[1]), label))
  rows <- opened[2]
  shows_progress <- request$progress
  request[c("handle", "progress")] <- list(opened[1], FALSE)
  said <- character()
  # Each chunk would give the same warnings as the first.
  say_once <- function(warning) {
    if (warning$message %in% said) invokeRestart("muffleWarning")
    said <<- c(said, warning$message)
  }
  # The list grows as chunks are read, since the number of rows is only what the file claims.
  results <- list()
  while (length(results) * size < rows) {
    number <- length(results) + 1
    end <- min(number * size, rows)
    request$row_range <- list((number - 1) * size, as.numeric(end))
    chunk <- withCallingHandlers(run_native(read_sdml, request, label), sdml_warning = say_once)$dataset
    results[number] <- list(forceAndCall(1, fun, chunk))
    if (shows_progress) show_progress(c(end / rows, proc.time()[["elapsed"]] - started))
  }
  results
}
